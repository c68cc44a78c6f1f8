// Fills an npm cache, from which a fresh clone can install its libraries with no network.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ensure, NPM_CACHE, ROOT } from "../../install/downloads.js";

ensure(NPM_CACHE, readFileSync(join(ROOT, "package-lock.json"), "utf8"), () => {
  const cwd = join(NPM_CACHE, "project");
  for (const file of ["package.json", "package-lock.json"]) cpSync(join(ROOT, file), join(cwd, file));
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  execFileSync("npm", ["ci", "--cache", NPM_CACHE, ...flags], { cwd, stdio: "inherit" });
  rmSync(cwd, { recursive: true });
});
