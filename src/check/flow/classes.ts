import type { ClassValue, Value } from "./values.js";

const lineages = new WeakMap<ClassValue, ClassValue[]>();

/** The class and its bases in the order that Python searches them: depth first, a shared base after all its heirs. */
export function lineageOf(start: ClassValue): ClassValue[] {
  let lineage = lineages.get(start);
  if (!lineage) {
    const inherited = start.bases.flatMap((base) => (base.kind === "class" ? lineageOf(base) : []));
    lineage = [start, ...[...new Set(inherited.reverse())].reverse()];
    lineages.set(start, lineage);
  }
  return lineage;
}

export function classMember(start: ClassValue, name: string): Value | undefined {
  return lineageOf(start)
    .find(({ members }) => members.has(name))
    ?.members.get(name);
}
