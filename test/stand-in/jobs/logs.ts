export interface LogLine {
  ms: number;
  /** Nanoseconds past `ms`. */
  nanos: number;
  stream: "stdout" | "stderr";
  text: string;
}

const WINDOW_BYTES = 100 * 1024;
const RECORD_BYTES = 16 * 1024;

/** Stamps rise from line to line, even within a millisecond, unless `sameStamp` asks for a tie. */
export function append(log: LogLine[], text: string, stream: LogLine["stream"], sameStamp: boolean) {
  const last = log.at(-1);
  const now = Date.now();
  if (last && (sameStamp || last.ms >= now)) {
    const nanos = last.nanos + (sameStamp ? 0 : 1);
    log.push({ ms: last.ms + Math.floor(nanos / 1e6), nanos: nanos % 1e6, stream, text });
  } else log.push({ ms: now, nanos: 0, stream, text });
}

const stamp = ({ ms, nanos }: LogLine) => new Date(ms).toISOString().replace("Z", `${String(nanos).padStart(6, "0")}Z`);

/** What SYSTEM$GET_SERVICE_LOGS returns. `sinceMs` counts in whole seconds, and the byte cap may cut a line. */
export function tailOfLog(log: LogLine[], options: { lines: number; sinceMs: number; stamped: boolean }) {
  const from = Math.floor(options.sinceMs / 1000) * 1000;
  const kept: string[] = [];
  for (let index = log.length - 1, bytes = 0; kept.length < options.lines && bytes < WINDOW_BYTES; index--) {
    const line = log[index];
    if (!line || line.ms < from) break;
    const text = options.stamped ? `${stamp(line)} ${line.text}\n` : `${line.text}\n`;
    kept.push(text);
    bytes += Buffer.byteLength(text);
  }
  return Buffer.from(kept.reverse().join("")).subarray(-WINDOW_BYTES).toString();
}

/** A JSON line with a `body` is a structured record, of which the body alone is the value. */
function recordValue(text: string) {
  if (text.length > RECORD_BYTES / 4) text = Buffer.from(text).subarray(0, RECORD_BYTES).toString();
  if (!text.startsWith("{") || !text.includes('"body"')) return text;
  try {
    const { body } = JSON.parse(text);
    return typeof body === "string" ? body : text;
  } catch {
    return text;
  }
}

/** The lines that have reached the event table. */
export function exportedLines(log: LogLine[], level: string, untilMs: number) {
  return log
    .filter(({ ms, stream }) => ms <= untilMs && (level === "INFO" || (level === "ERROR" && stream === "stderr")))
    .map(({ ms, stream, text }) => ({ ms, stream, text: recordValue(text) }));
}
