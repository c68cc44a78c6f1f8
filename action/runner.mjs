// How an action talks to GitHub's runner: commands on stdout, and files that variables name.
import { randomUUID } from "node:crypto";
import { appendFileSync } from "node:fs";

/** Resolves once written, as children write to the same pipe. */
export const print = (text) => new Promise((resolve) => process.stdout.write(text, resolve));

/** While `work` runs, the runner takes every line for plain text. */
export async function withoutCommands(work) {
  const token = randomUUID();
  await print(`::stop-commands::${token}\n`);
  try {
    return await work();
  } finally {
    await print(`\n::${token}::\n`);
  }
}

function summary(facts, explanation) {
  const html = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const table = `| Job | State | Exit code |\n| --- | --- | --- |\n| ${facts.map((fact) => (fact === "" ? "none" : `\`${fact}\``)).join(" | ")} |`;
  return `### snowsubmit\n\n${table}\n${explanation && `\n<pre>${html(explanation)}</pre>\n`}`;
}

/**
 * Sets the step's outputs, summary and exit code.
 * @param {number} code
 * @param {{ name?: string, state?: string, message?: string, hint?: string, error?: object }} result As `--json` prints it.
 */
export async function report(code, result) {
  const { name = "", state = name && "UNKNOWN" } = result;
  const { message, hint } = result.error ?? result;
  const explanation = [message, hint].filter(Boolean).join("\n");
  appendFileSync(process.env.GITHUB_OUTPUT, `name=${name}\nstate=${state}\nexit-code=${code}\n`);
  appendFileSync(process.env.GITHUB_STEP_SUMMARY, summary([name, state, code], explanation));
  const problem = explanation || `${name} ended as ${state}.`;
  if (code !== 0) await print(`::error title=snowsubmit::${problem.replace(/[%\r\n]/g, encodeURIComponent)}\n`);
  process.exitCode = code;
}
