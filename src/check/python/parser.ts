import { readFile } from "node:fs/promises";
import { Language, Parser, type Node as SyntaxNode, type Tree, type TreeCursor } from "web-tree-sitter";
import { packageFile } from "../../config/package-files.js";
import { Node } from "./node.js";

export interface Parsed {
  root: Node;
  /** Where the grammar first gave up. */
  errorAt?: number;
  comments: Node[];
  /** The nodes of the types in `INDEXED`, in source order, so that no one walks the tree to find them. */
  indexed: Node[];
}

/** Gives the tree, or the reason why there is none. */
export type Parse = (text: string) => Parsed | string;

/** Python's own compiler gives up at about this depth. */
const MAX_DEPTH = 1500;
/** Error recovery can be quadratic on text that is not Python. */
const MAX_PARSE_MS = 3000;

const LEAVES = new Set(["identifier", "integer", "float", "true", "false", "none", "type", "dotted_name", "string"]);
const DROPPED = new Set(["line_continuation", "string_start", "string_end"]);
const INDEXED = new Set([
  ...["import_statement", "import_from_statement", "module", "block", "except_clause"],
  ...["print_statement", "exec_statement", "type_alias_statement", "type_parameter"],
]);

interface Kind {
  type: string;
  isLeaf: boolean;
  isIndexed: boolean;
}

function kindsOf(language: Language): (Kind | undefined)[] {
  return Array.from(language.types, (type, id) =>
    type && language.nodeTypeIsNamed(id) && !DROPPED.has(type)
      ? { type, isLeaf: LEAVES.has(type), isIndexed: INDEXED.has(type) }
      : undefined,
  );
}

const ERROR_ID = 0xffff;
const ERROR_KIND: Kind = { type: "ERROR", isLeaf: false, isIndexed: false };
const FORMAT_PREFIX = /r?f/iy;

function isFormatString(node: Node): boolean {
  FORMAT_PREFIX.lastIndex = node.start;
  return node.type === "string" && FORMAT_PREFIX.test(node.source);
}

/** Each step of a cursor is a call into WebAssembly, so the tree is walked once and asked as little as possible. */
function copyTree(cursor: TreeCursor, text: string, kinds: (Kind | undefined)[]): Parsed | string {
  const root = new Node("module", text, 0, text.length, undefined);
  const parsed: Parsed = { root, comments: [], indexed: [root] };
  let parent = root;
  let depth = 0;
  if (!cursor.gotoFirstChild()) return parsed;
  for (;;) {
    const id = cursor.nodeTypeId;
    const kind = id === ERROR_ID ? ERROR_KIND : kinds[id];
    if (kind?.type === "comment") {
      parsed.comments.push(new Node(kind.type, text, cursor.startIndex, cursor.endIndex, undefined));
    } else if (kind) {
      const node: Node = new Node(kind.type, text, cursor.startIndex, cursor.endIndex, parent);
      if (kind.isIndexed) parsed.indexed.push(node);
      if ((!kind.isLeaf || isFormatString(node)) && cursor.gotoFirstChild()) {
        if (++depth > MAX_DEPTH) return `it nests more than ${MAX_DEPTH} levels deep`;
        parent = node;
        continue;
      }
    }
    while (!cursor.gotoNextSibling()) {
      if (!parent.parent) return parsed;
      cursor.gotoParent();
      parent = parent.parent;
      depth--;
    }
  }
}

function firstError(root: SyntaxNode): number {
  let node = root;
  for (;;) {
    const inner = node.children.find((child) => child.hasError || child.isMissing);
    if (!inner) return node.startIndex;
    node = inner;
  }
}

const STRING = /"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^\\"\n])*"|'(?:\\.|[^\\'\n])*'/s;
const TOKEN = new RegExp(`${STRING.source}|#[^\\n]*|\\\\?\\n|[()[\\]{}]`, "gs");

/** The grammar mistakes some dedented lines inside brackets for a block's end. Joining them moves no offset. */
function joinBracketedLines(text: string): string {
  let depth = 0;
  return text.replace(TOKEN, (token) => {
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    else if (depth > 0 && !/^["']/.test(token)) return " ".repeat(token.length);
    return token;
  });
}

function parseWith(parser: Parser, kinds: (Kind | undefined)[], text: string): Parsed | string {
  const deadline = performance.now() + MAX_PARSE_MS;
  const trees: Tree[] = [];
  const attempt = (source: string) => {
    parser.reset();
    const tree = parser.parse(source, null, { progressCallback: () => performance.now() > deadline });
    if (tree) trees.push(tree);
    return tree?.rootNode;
  };
  const copy = (root: SyntaxNode) => {
    const cursor = root.walk();
    const parsed = copyTree(cursor, text, kinds);
    cursor.delete();
    return parsed;
  };
  try {
    const root = attempt(text);
    if (!root) return "it takes too long to parse";
    const parsed = copy(root);
    if (typeof parsed === "string" || !root.hasError) return parsed;
    const joined = attempt(joinBracketedLines(text));
    if (!joined || joined.hasError) return { ...parsed, errorAt: firstError(root) };
    const mended = copy(joined);
    return typeof mended === "string" ? mended : { ...mended, comments: parsed.comments };
  } finally {
    for (const tree of trees) tree.delete();
  }
}

async function load(): Promise<Parse> {
  const [grammar] = await Promise.all([
    readFile(packageFile("dist", "tree-sitter-python.wasm")),
    Parser.init({ locateFile: () => packageFile("dist", "web-tree-sitter.wasm") }),
  ]);
  const language = await Language.load(grammar);
  const parser = new Parser().setLanguage(language);
  const kinds = kindsOf(language);
  return (text) => parseWith(parser, kinds, text);
}

let loading: Promise<Parse> | undefined;

export function loadParser(): Promise<Parse> {
  loading ??= load();
  return loading;
}
