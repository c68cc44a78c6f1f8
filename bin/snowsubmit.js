#!/usr/bin/env node
// CommonJS, as starting Node's loader of ES modules would add a quarter to the time of `--help`.
const { main } = require("../dist/cli.cjs");

// Stays if the work should ever stall with nothing left to wait for, which Node would otherwise take for success.
process.exitCode = 125;
main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
