import { compilationError } from "../errors.js";

export interface Token {
  kind: "word" | "quoted" | "string" | "number" | "location" | "symbol" | "end";
  /** Words are in upper case; strings and quoted identifiers are unescaped. */
  value: string;
  text: string;
  offset: number;
}

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", 0: "\0" };

function unescapeString(body: string) {
  return body.replace(
    /''|\\(?:([0-3][0-7]{2})|x([\da-fA-F]{2})|u([\da-fA-F]{4})|(.))/gs,
    (_, octal, hex, wide, other) => {
      if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
      if (hex ?? wide) return String.fromCharCode(Number.parseInt(hex ?? wide, 16));
      return other === undefined ? "'" : (ESCAPES[other] ?? other);
    },
  );
}

const BLANK = /(?:\s+|--.*|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const RULES: [Token["kind"], RegExp, (text: string) => string][] = [
  ["location", /file:\/\/[^\s;']+|@(?:"(?:[^"]|"")*"|[^\s;'"()])+/iy, String],
  ["string", /\$\$[\s\S]*?\$\$/y, (text) => text.slice(2, -2)],
  ["string", /'[^'\\]*(?:(?:''|\\.)[^'\\]*)*'(?!')/sy, (text) => unescapeString(text.slice(1, -1))],
  ["quoted", /"(?:[^"]|"")+"/y, (text) => text.slice(1, -1).replaceAll('""', '"')],
  ["word", /[a-z_][\w$]*/iy, (text) => text.toUpperCase()],
  ["number", /\d+(?:\.\d+)?/y, String],
  ["symbol", /=>|::|>=|<=|<>|!=|[-=<>(),.;*![\]]/y, String],
  ["end", /$/y, String],
];

export function syntaxError(sql: string, offset: number, text: string) {
  const lines = sql.slice(0, offset).split("\n");
  const place = `line ${lines.length} at position ${lines.at(-1)?.length}`;
  return compilationError("001003", `syntax error ${place} unexpected '${text || "<EOF>"}'.`);
}

function matchAt(pattern: RegExp, sql: string, offset: number) {
  pattern.lastIndex = offset;
  return pattern.exec(sql)?.[0];
}

function tokenAt(sql: string, offset: number): Token {
  for (const [kind, pattern, read] of RULES) {
    const text = matchAt(pattern, sql, offset);
    if (text !== undefined) return { kind, value: read(text), text, offset };
  }
  throw syntaxError(sql, offset, sql.charAt(offset));
}

export function tokenize(sql: string) {
  const tokens: Token[] = [];
  for (let offset = 0; tokens.at(-1)?.kind !== "end"; ) {
    offset += matchAt(BLANK, sql, offset)?.length ?? 0;
    const token = tokenAt(sql, offset);
    tokens.push(token);
    offset += token.text.length;
  }
  return tokens;
}
