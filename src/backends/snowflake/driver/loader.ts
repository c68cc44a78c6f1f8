// The entry point of the driver's thread.
import { join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { runBundle } from "../../../config/compiled-code.js";
import type { Call, ThreadData } from "./protocol.js";

const { keep } = runBundle(join(__dirname, "driver-bundle.cjs"), (workerData as ThreadData).host);

let kind = "queries";
parentPort?.on("message", ({ method }: Call) => {
  if (method === "put") kind = "uploads";
  if (method === "logOut") keep(kind);
});
