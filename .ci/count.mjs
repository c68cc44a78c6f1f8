// Prints the totals: every test in the suites' reports, and each step of .ci/run as one more.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const [folder] = process.argv.slice(2);
const read = (name) => readFileSync(join(folder, name), "utf8");
const steps = read("steps").trim().split("\n");
const failedSteps = steps.filter((step) => step.startsWith("failed"));
let passed = steps.length - failedSteps.length;
let failed = failedSteps.length;
for (const name of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
  const { numPassedTests, numFailedTests } = JSON.parse(read(name));
  passed += numPassedTests;
  failed += numFailedTests;
}
for (const step of failedSteps) console.log(step);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
