import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { Refusal } from "../errors.js";
import { type Call, type Reply, type RequestKind, type Route, refusal, success } from "./exchange.js";
import type { Queries } from "./queries.js";
import type { Sessions } from "./sessions.js";

type Endpoint = [RequestKind, RegExp, (call: Call, body: string, id: string) => Reply | Promise<Reply>];

function endpoints(sessions: Sessions, queries: Queries): Endpoint[] {
  const inSession =
    (answer: (id: string) => Reply | Promise<Reply>): Endpoint[2] =>
    (call, _, id) => {
      sessions.of(call);
      return answer(id);
    };
  const query: Endpoint[2] = (call, body) => {
    const { sqlText, asyncExec } = JSON.parse(body);
    return queries.submit(call, sessions.of(call), sqlText, asyncExec === true);
  };
  const logout = (call: Call) => {
    sessions.end(sessions.of(call));
    return success(null);
  };
  const issueToken: Endpoint[2] = (call, body) =>
    sessions.credentials.issueToken(new URLSearchParams(body), call.headers.authorization);
  return [
    ["login", /^POST \/session\/v1\/login-request$/, (call, body) => sessions.login(call, JSON.parse(body).data)],
    ["renew", /^POST \/session\/token-request$/, (call) => sessions.renew(call)],
    ["heartbeat", /^POST \/session\/heartbeat$/, inSession(() => success(null))],
    ["logout", /^POST \/session$/, logout],
    ["telemetry", /^POST \/telemetry\/send$/, () => success(null)],
    ["oauth", /^POST \/oauth\/token-request$/, issueToken],
    ["query", /^POST \/queries\/v1\/query-request$/, query],
    ["abort", /^POST \/queries\/[\w-]+\/abort-request$/, inSession(() => success(null))],
    ["result", /^GET \/queries\/([\w-]+)\/result$/, inSession((id) => queries.result(id))],
    ["result", /^GET \/monitoring\/queries\/([\w-]+)$/, inSession((id) => queries.status(id))],
    ["chunk", /^GET \/chunks\/([\w-]+)$/, (_call, _body, id) => queries.chunk(id)],
  ];
}

export function accountApi(sessions: Sessions, queries: Queries): Route {
  const known = endpoints(sessions, queries);
  return async (call) => {
    const line = `${call.method} ${call.url.pathname}`;
    const endpoint = known.find(([, pattern]) => pattern.test(line));
    if (!endpoint) return { kind: "unknown", answer: () => ({ status: 404 }) };
    const [kind, pattern, handle] = endpoint;
    const raw = await buffer(call.body);
    const body = (call.headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw).toString();
    const answer = async () => {
      try {
        return await handle(call, body, pattern.exec(line)?.[1] ?? "");
      } catch (error) {
        if (error instanceof Refusal) return refusal(error);
        throw error;
      }
    };
    return { kind, sql: kind === "query" ? JSON.parse(body).sqlText : undefined, answer };
  };
}
