// Fetches real Python for the checker to read: libraries that share Spark's method names, and PySpark's examples.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PINS, REAL_SOURCES } from "../../check/real-sources.js";

const stamp = join(REAL_SOURCES, "ready");
const wanted = PINS.join("\n");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
  rmSync(REAL_SOURCES, { recursive: true, force: true });
  const install = ["install", "--quiet", "--no-deps", "--no-compile", "--use-pep517", "--target", REAL_SOURCES];
  execFileSync("python3", ["-m", "pip", ...install, ...PINS], { stdio: "inherit" });
  rmSync(join(REAL_SOURCES, "pyspark", "jars"), { recursive: true });
  writeFileSync(stamp, wanted);
}
