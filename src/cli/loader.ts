// The entry point of the command line.
import { join } from "node:path";
import { runBundle } from "../config/compiled-code.js";

type Main = typeof import("./main.js");

const { exports, keep } = runBundle<Main>(join(__dirname, "cli-bundle.cjs"), { cwd: process.cwd(), env: process.env });

export const main = (argv: readonly string[]): Promise<number> => exports.main(argv, keep);
