import type { Activation } from "./activation.js";
import { lineageOf } from "./classes.js";
import { type Value, withoutHistory } from "./values.js";

type Store = Map<string, Value>;

function storeOf(owner: Value, at: Activation): Store | undefined {
  if (owner.kind === "module") return at.program.globalsOf(owner.key)?.variables;
  return "members" in owner ? owner.members : undefined;
}

/** After a change that we cannot follow, only the types of a store's values are still trusted. */
export function forgetValues(store: Store, at: Activation, inherited: Store[] = []): void {
  for (const [name, value] of new Map([...inherited, store].flatMap((source) => [...source]))) {
    if (/^(literal|list|dict|spark)$/.test(value.kind)) at.program.memory.write(store, name, withoutHistory(value));
  }
}

/** Any member of the owner may be given another value, through `setattr`, `vars` or `__dict__`. */
export function forgetMembers(owner: Value, at: Activation): void {
  const store = storeOf(owner, at);
  const classes = owner.kind === "instance" ? lineageOf(owner.of) : [];
  if (store) forgetValues(store, at, classes.map(({ members }) => members).reverse());
}

export function setMember(owner: Value, name: string, value: Value, at: Activation): void {
  const store = storeOf(owner, at);
  if (store) at.program.memory.write(store, name, value);
  else if (owner.kind === "spark" || (owner.kind === "external" && /^(pyspark|builtins$)/.test(owner.name)))
    at.program.patched.add(name);
}
