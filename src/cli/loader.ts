// The entry point of the command line.
import { join } from "node:path";
import { runBundle } from "../config/compiled-code.js";

/** Words that make a command run quite other code. A wrong guess costs only time. */
const TELLING_WORDS = [
  "run",
  "status",
  "logs",
  "check",
  "package",
  "--local",
  "--help",
  "--version",
  "--workload-status",
];

export async function main(argv: readonly string[]): Promise<number> {
  const kind = TELLING_WORDS.filter((word) => argv.includes(word)).join("");
  const host = { cwd: process.cwd(), env: process.env };
  const { exports, keep } = runBundle<typeof import("./main.js")>(join(__dirname, "cli-bundle.cjs"), kind, host);
  const code = await exports.main(argv);
  // Bad input ends a command before most of its code has run.
  if (code < 2) keep();
  return code;
}
