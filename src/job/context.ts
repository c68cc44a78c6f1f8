import type { Emit } from "../events.js";
import type { Backend } from "./backend.js";
import type { Clock } from "./clock.js";

export interface JobContext {
  backend: Backend;
  emit: Emit;
  clock: Clock;
  signal: AbortSignal;
}
