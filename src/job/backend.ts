import type { Plan } from "./plan.js";
import type { JobStatus } from "./status.js";

export type Container = "client" | "server";

export type LogChunk = { type: "log"; lines: string[] } | { type: "gap" | "notice"; message: string };

export interface LogFollower {
  /** What is new since the last read. `last` says that the job has ended, so no later read can make up for this one. */
  read(last: boolean, signal: AbortSignal): AsyncIterable<LogChunk>;
  /** Set when lines come so fast that a longer pause could lose some. */
  readonly longestPauseMs?: number;
}

export interface LogQuery {
  container: Container;
  /** Only this many of the latest lines. */
  tail?: number;
  /** From the first line on, however long ago. */
  all?: boolean;
}

export interface PastJob {
  name: string;
  fingerprint: string | undefined;
}

/** Somewhere that jobs run. Retries of single requests are its business; what they add up to is not. */
export interface Backend {
  readonly name: JobStatus["backend"];
  /** How soon a poll may follow the last. */
  readonly minPollMs: number;
  /**
   * Starts the plan's job at most once, or answers "taken" when another submit owns the name.
   * An error that leaves it open whether the job exists carries `jobName`.
   */
  start(plan: Plan, name: string, signal: AbortSignal): Promise<"started" | "taken">;
  /** Whether the job of this name is the plan's own. Waits for a start that is still under way. */
  owns(plan: Plan, name: string, signal: AbortSignal): Promise<boolean>;
  /** Jobs with `tag` in their names. */
  findTagged(tag: string, signal: AbortSignal): Promise<PastJob[]>;
  /** Throws JOB_NOT_FOUND for a name that it does not know. */
  status(name: string, signal: AbortSignal): Promise<JobStatus>;
  follow(name: string, container: Container): LogFollower;
  logs(name: string, query: LogQuery, signal: AbortSignal): AsyncIterable<LogChunk>;
  /** Asks the job to stop, and returns without waiting for it to. */
  cancel(name: string, signal: AbortSignal): Promise<void>;
  /** `wholePool` widens the search from the schema to the compute pool, where there is one. */
  list(prefix: string, wholePool: boolean, signal: AbortSignal): Promise<JobStatus[]>;
  /** Frees what a finished job no longer needs. */
  release(name: string, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}
