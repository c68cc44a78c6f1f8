import { argument, HOLE, textOf, type Use } from "../flow/values.js";

export interface Query {
  use: Use;
  /** As written, with holes. */
  text: string;
  /** With comments blanked, strings emptied and quoted names made plain, so that only SQL's own words are left. */
  code: string;
}

const QUOTED =
  /\b[rR](?:'[^']*'|"[^"]*")|'(?:\\.|[^\\'])*(?:'|$)|"(?:\\.|[^\\"])*(?:"|$)|`[^`]*(?:`|$)|--[^\n]*|\/\*.*?(?:\*\/|$)/gs;
const STAND_INS: Record<string, string> = { r: "''", R: "''", "'": "''", '"': "''", "`": "`name`" };

export function queryOf(use: Use): Query | undefined {
  const text = textOf(argument(use, 0, "sqlQuery"));
  if (text === undefined) return undefined;
  const code = text.replace(QUOTED, (quoted) => STAND_INS[quoted.charAt(0)] ?? " ");
  return { use, text, code: code.replace(/\s+/g, " ").replaceAll(HOLE, "?").trim() };
}

/** The names after FROM and JOIN, in lower case. */
export function tablesIn({ code }: Query): string[] {
  return [...code.matchAll(/\b(?:FROM|JOIN) (\w+)(?![\w.?])/gi)].map(([, name = ""]) => name.toLowerCase());
}
