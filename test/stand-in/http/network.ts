import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { pipeline } from "node:stream/promises";
import type { Account } from "../account.js";
import { sleep } from "../clock.js";
import { Refusal } from "../errors.js";
import { type Fault, type FaultHook, type Reply, type RequestRecord, type Route, refusal } from "./exchange.js";

/** A link may run this far ahead of its rate, which spares a timer for each small piece. */
const BURST_MS = 20;

/** What lies between a driver and the services: listeners, latency, bandwidth, faults and the record of requests. */
export class Network {
  readonly requests: RequestRecord[] = [];
  hook: FaultHook | undefined;
  private readonly servers: http.Server[] = [];
  private readonly sockets = new Set<Socket>();
  private linkFreeAt = 0;

  constructor(private readonly account: Account) {}

  async listen(route: Route, port: number, tls?: https.ServerOptions) {
    const options = { ...tls, requestTimeout: 0, keepAliveTimeout: 600_000 };
    const server = tls ? https.createServer(options) : http.createServer(options);
    server.on("request", (request, response) => void this.serve(route, request, response));
    server.on("connection", (socket: Socket) => {
      this.sockets.add(socket);
      socket.on("close", () => this.sockets.delete(socket));
    });
    this.servers.push(server);
    await once(server.listen(port, "127.0.0.1"), "listening");
    return (server.address() as AddressInfo).port;
  }

  async close() {
    const closed = this.servers.map((server) => new Promise((resolve) => server.close(resolve)));
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(closed);
  }

  private async serve(route: Route, request: http.IncomingMessage, response: http.ServerResponse) {
    const { method = "GET", headers, socket } = request;
    const url = new URL(request.url ?? "/", `${"encrypted" in socket ? "https" : "http"}://${headers.host}`);
    const requestId = url.searchParams.get("requestId") ?? undefined;
    const record: RequestRecord = {
      kind: "unknown",
      method,
      path: url.pathname,
      requestId,
      bytes: 0,
      startedAt: Date.now(),
    };
    response.on("close", () => {
      record.endedAt = Date.now();
    });
    try {
      const body = this.receive(request, record);
      const { answer, ...description } = await route({ method, url, headers, body });
      this.requests.push(Object.assign(record, description));
      record.fault = await this.hook?.(record);
      await this.pause(this.account.controls.latencyMs);
      const reply = await this.disturb(record.fault, answer);
      if (reply === "hang") return void request.resume();
      if (reply === "reset") return void socket.destroy();
      // A client that is still sending would miss an early reply.
      for await (const _ of body);
      response.writeHead(reply.status, reply.headers);
      if (typeof reply.body === "object") await pipeline(reply.body, response);
      else response.end(reply.body);
    } catch (error) {
      if (!socket.destroyed && !this.account.closing.signal.aborted) this.account.failures.push(error);
      socket.destroy();
    }
  }

  private async disturb(fault: Fault | undefined, answer: () => Reply | Promise<Reply>) {
    if (!fault) return answer();
    if (fault.type === "cut") return answer();
    const early = fault.when === "after" ? await answer() : undefined;
    if (fault.type === "delay") {
      await this.pause(fault.ms);
      return early ?? answer();
    }
    if (typeof early?.body === "object") early.body.destroy();
    if (fault.type === "status") return { status: fault.status } as Reply;
    return fault.type === "refuse" ? refusal(new Refusal(fault.code, fault.message)) : fault.type;
  }

  private async *receive(request: http.IncomingMessage, record: RequestRecord) {
    for await (const data of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      record.bytes += data.length;
      if (record.fault?.type === "cut" && record.bytes > record.fault.afterBytes) {
        request.socket.destroy();
        throw new Error("The upload was cut.");
      }
      if (record.kind === "upload") await this.occupyLink(data.length);
      yield data;
    }
  }

  private async occupyLink(bytes: number) {
    const now = performance.now();
    const duration = (bytes / this.account.controls.uploadBytesPerSecond) * 1000;
    this.linkFreeAt = Math.max(this.linkFreeAt, now - BURST_MS) + duration;
    await this.pause(Math.floor(this.linkFreeAt - now));
  }

  private async pause(ms: number) {
    if (ms > 0) await sleep(ms, this.account.closing.signal);
  }
}
