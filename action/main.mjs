// The GitHub action. It runs before anything is installed or built, so it is plain JavaScript with no libraries.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { BadInput, readInputs } from "./inputs.mjs";
import { print, report, withoutCommands } from "./runner.mjs";

const ours = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const exitCodeFor = (signal) => 128 + constants.signals[signal];
const failure = (code, message) => [code, { error: { message } }];

let child;
let cancelledBy;

// The runner signals this process alone. On Windows the whole console gets Ctrl-C, and kill() would be no signal.
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => {
    cancelledBy ??= signal;
    if (process.platform !== "win32") child?.kill(signal);
  });
}

/** Runs one of our scripts, with no shell. Its stderr joins our stdout: the runner keeps no order between the two. */
async function node(script, args, { cwd, env, stderr = 1 } = {}) {
  if (cancelledBy) return { code: exitCodeFor(cancelledBy), stdout: "" };
  child = spawn(process.execPath, [ours(script), ...args], { cwd, env, stdio: ["ignore", "pipe", stderr] });
  const [stdout, [code, signal]] = await Promise.all([text(child.stdout), once(child, "close")]);
  return { code: code ?? exitCodeFor(signal), stdout };
}

async function runJob({ app, args, options, cwd, env }) {
  if (!existsSync(ours("dist/cli.cjs"))) {
    const { code } = await node("scripts/set-up.mjs", []);
    if (code !== 0 && !cancelledBy)
      return failure(125, "snowsubmit could not be built. It needs npm and its registry.");
  }

  // This only annotates. The run checks again, decides whether to go on, and reports any bad input.
  if (!options.includes("--check=off")) {
    const check = ["check", "--format=github", ...options, "--", app];
    await print((await node("bin/snowsubmit.js", check, { cwd, env, stderr: "ignore" })).stdout);
  }

  const run = ["run", "--json", ...options, "--", app, ...args];
  const { code, stdout } = await withoutCommands(() => node("bin/snowsubmit.js", run, { cwd, env }));
  try {
    return [code, JSON.parse(stdout)];
  } catch {
    return failure(code || 125, cancelledBy ? "Cancelled." : "snowsubmit ended without a result. See the step's log.");
  }
}

try {
  await report(...(await runJob(readInputs())));
} catch (error) {
  if (!(error instanceof BadInput)) throw error;
  await report(...failure(2, error.message));
}
