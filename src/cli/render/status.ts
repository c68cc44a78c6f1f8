import type { ChalkInstance } from "chalk";
import { formatDuration } from "../../config/units.js";
import { exitCodeOf, type JobStatus } from "../../job/status.js";
import type { Terminal } from "../terminal.js";
import { columns } from "./text.js";

const COLOURS: Record<string, "green" | "red" | "yellow" | "cyan"> = {
  DONE: "green",
  FAILED: "red",
  CANCELLED: "yellow",
  UNKNOWN: "yellow",
  RUNNING: "cyan",
};

function painted(cell: string, paint: ChalkInstance): string {
  const colour = COLOURS[cell.trim()];
  return typeof colour === "string" ? paint[colour](cell) : cell;
}

const utc = (time: string | null): string => time?.slice(0, 19).replace("T", " ") ?? "";

function elapsed({ createdAt, endedAt, finished }: JobStatus): string {
  if (!createdAt || (finished && !endedAt)) return "";
  return formatDuration((endedAt ? Date.parse(endedAt) : Date.now()) - Date.parse(createdAt));
}

export function statusText(status: JobStatus, paint: ChalkInstance): string {
  const { name, state, exitCode, message, hint, createdAt, startedAt, endedAt } = status;
  const time = (value: string | null): string => (value ? `${utc(value)} UTC` : "");
  const rows = Object.entries({
    ...{ Name: name, State: state, "Exit code": String(exitCode ?? ""), Message: message ?? "", Hint: hint ?? "" },
    ...{ Created: time(createdAt), Started: time(startedAt), Ended: time(endedAt) },
  });
  return columns(
    rows.filter(([, value]) => value),
    (cell, column) => (column === 0 ? paint.dim(cell) : painted(cell, paint)),
  );
}

export function jobsTable(jobs: readonly JobStatus[], paint: ChalkInstance): string {
  const rows = jobs.map((job) => [job.name, job.state, utc(job.createdAt).slice(0, 16), elapsed(job)]);
  return columns([["NAME", "STATE", "CREATED (UTC)", "TOOK"], ...rows], (cell, column) =>
    column === 1 ? painted(cell, paint) : cell,
  );
}

/** Says how a job that was waited for ended, and returns the exit code that stands for it. */
export function reportEnd(status: JobStatus, terminal: Terminal): number {
  const code = exitCodeOf(status);
  const took = elapsed(status);
  const summary = `${status.name} ended as ${status.state}${took && ` after ${took}`}. ${status.message ?? ""}`.trim();
  terminal.close();
  terminal.say(summary, code === 0 ? undefined : "error");
  if (status.hint) terminal.say(status.hint, "hint");
  return code;
}
