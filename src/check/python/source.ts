import { createHash } from "node:crypto";
import { decodeSource } from "./decode.js";
import { type Import, listImports } from "./import-list.js";
import { Node } from "./node.js";
import { loadParser } from "./parser.js";
import { findSyntaxFaults, type SyntaxFault } from "./syntax-faults.js";

/** No one writes a larger module by hand, and its tree would take gigabytes. */
export const MAX_SOURCE_BYTES = 4 * 1024 * 1024;

export interface Source {
  text: string;
  imports: Import[];
  faults: SyntaxFault[];
  /** The comments that speak to snowsubmit. */
  directives: Node[];
  /** Why the file has no tree. */
  refusal?: string;
  tree(): Node;
}

const emptyTree = () => new Node("module", "", 0, 0, undefined);

export function refusedSource(refusal: string): Source {
  return { text: "", imports: [], faults: [], directives: [], refusal, tree: emptyTree };
}

/** Words without which a file cannot start to use Spark, or a platform built on it. */
export const SPARK_WORDS =
  /pyspark|snowpark_connect|\bspark[.,:)]|awsglue|dbutils|\bdisplay(HTML)?\(|\bdlt\b|(from|import) (delta|pydeequ|graphframes|sparknlp|sedona|glow)\b/;

async function parseAnew(bytes: Buffer): Promise<Source> {
  const [decoded, parse] = await Promise.all([decodeSource(bytes), loadParser()]);
  const { text } = decoded;
  const parsed = parse(text);
  if (typeof parsed === "string") return refusedSource(parsed);
  // Most trees of a large project are never needed again, and together they would not fit in memory.
  let kept = text.length < 2000 || SPARK_WORDS.test(text) ? parsed.root : undefined;
  return {
    text,
    imports: listImports(parsed),
    faults: findSyntaxFaults(decoded, parsed),
    directives: parsed.comments.filter((comment) => comment.text.includes("snowsubmit:")),
    tree() {
      if (kept) return kept;
      const again = parse(text);
      kept = typeof again === "string" ? emptyTree() : again.root;
      return kept;
    },
  };
}

const recent = new Map<string, WeakRef<Source>>();
const MAX_RECENT = 1000;

/** Reuses the result for the same bytes while it is still in memory: a submit lists imports, then checks. */
export async function parseSource(bytes: Buffer): Promise<Source> {
  const key = createHash("sha256").update(bytes).digest("base64");
  const source = recent.get(key)?.deref() ?? (await parseAnew(bytes));
  if (recent.size >= MAX_RECENT) recent.clear();
  recent.set(key, new WeakRef(source));
  return source;
}
