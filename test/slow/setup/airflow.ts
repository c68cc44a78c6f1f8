// Installs Airflow, to run the DAG that `init --airflow` writes.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AIRFLOW, ensure, ROOT } from "../../install/downloads.js";

const pins = join(ROOT, "test/install/airflow.txt");

// A virtual environment's scripts hold its path.
ensure(AIRFLOW, `${AIRFLOW}\n${readFileSync(pins, "utf8")}`, () => {
  execFileSync("python3", ["-m", "venv", AIRFLOW], { stdio: "inherit" });
  const install = ["install", "--quiet", "--no-compile", "--no-deps", "--requirement", pins];
  execFileSync(join(AIRFLOW, "bin/pip"), install, { stdio: "inherit" });
});
