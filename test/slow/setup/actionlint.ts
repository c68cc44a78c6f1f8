// Builds the linter for GitHub workflows, which takes Go.
import { execFileSync } from "node:child_process";
import { ACTIONLINT, ensure } from "../../install/downloads.js";

const PIN = "github.com/rhysd/actionlint/cmd/actionlint@v1.7.12";

ensure(ACTIONLINT, PIN, () => {
  execFileSync("go", ["install", PIN], { env: { ...process.env, GOBIN: ACTIONLINT }, stdio: "inherit" });
});
