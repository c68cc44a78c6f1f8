import { readFile } from "node:fs/promises";
import { relative } from "node:path";
import { parseSource } from "./python/source.js";
import type { CheckInput, Finding } from "./types.js";

export type { CheckInput, Finding, SourceFile } from "./types.js";

export async function checkJob({ app, cwd }: CheckInput): Promise<Finding[]> {
  if (!app) return [];
  const { text, faults } = await parseSource(await readFile(app));
  return faults.map(({ start, message, fix = "Mend the syntax." }) => {
    const line = text.slice(0, start).split("\n").length;
    return { rule: "python-syntax", severity: "error", file: relative(cwd, app), line, column: 1, message, fix };
  });
}
