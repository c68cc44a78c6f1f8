import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";
import type { Refusal } from "../errors.js";

/** `upload`, `download` and `storage` (HEAD, multipart bookkeeping) go to storage; the others to the account. */
export type RequestKind =
  | "login"
  | "renew"
  | "logout"
  | "heartbeat"
  | "telemetry"
  | "oauth"
  | "query"
  | "result"
  | "abort"
  | "chunk"
  | "upload"
  | "download"
  | "storage"
  | "unknown";

export interface RequestRecord {
  kind: RequestKind;
  method: string;
  path: string;
  /** Of a `query`. */
  sql?: string;
  requestId?: string;
  /** Of the body, as it came over the wire. */
  bytes: number;
  startedAt: number;
  endedAt?: number;
  fault?: Fault;
}

/** A fault strikes before the request has its effect, unless `when` is "after". */
export type Fault =
  | ({ when?: "before" | "after" } & (
      | { type: "reset" | "hang" }
      | { type: "delay"; ms: number }
      | { type: "status"; status: number }
      | { type: "refuse"; code: string; message: string }
    ))
  | { type: "cut"; afterBytes: number };

export type FaultHook = (request: RequestRecord) => Fault | undefined | Promise<Fault | undefined>;

export interface Call {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Buffer>;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string | Readable;
}

/** Says what a request is, with no effect; `answer` then has the effect. */
export type Route = (call: Call) => Promise<{ kind: RequestKind; sql?: string; answer(): Reply | Promise<Reply> }>;

export const json = (value: unknown, status = 200): Reply => ({
  status,
  headers: { "content-type": "application/json" },
  body: JSON.stringify(value),
});

export const success = (data: unknown, code: string | null = null) =>
  json({ success: true, code, message: null, data });

export const refusal = ({ code, message, sqlState }: Refusal, queryId?: string) =>
  json({ success: false, code, message, data: { errorCode: code, sqlState, queryId, internalError: false } });
