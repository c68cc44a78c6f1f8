// Runs the example on this machine. What it writes lands in .cache/demo/, which git ignores.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const cwd = join(root, ".cache", "demo");
const example = (path) => relative(cwd, join(root, "examples", "bike-share", path));

rmSync(cwd, { recursive: true, force: true });
mkdirSync(cwd, { recursive: true });
const files = ["data/trips.csv", "data/stations.csv"].map(example).join(",");
const command = [join(root, "bin", "snowsubmit.js"), "run", "--local", "--files", files, example("main.py")];
const { status } = spawnSync(process.execPath, command, { cwd, stdio: "inherit" });
if (status === 0) console.error(`The table's files are in ${relative(root, join(cwd, "spark-warehouse"))}.`);
process.exitCode = status ?? 1;
