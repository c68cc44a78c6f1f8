import type { Target } from "../bundle/requirements/index.js";
import { requireLogin } from "../config/connection/index.js";
import type { SnowsubmitError } from "../errors.js";
import type { Backend } from "../job/backend.js";
import type { JobContext } from "../job/context.js";
import type { JobOptions } from "../job/options.js";
import { makePlan } from "../job/plan.js";
import type { JobRequest } from "../job/request.js";
import { type Started, startJob } from "../job/start.js";
import type { JobStatus } from "../job/status.js";
import { oneOf } from "../job/values.js";
import { waitFor } from "../job/wait.js";
import { checkBeforeSubmit } from "./check.js";
import type { Context } from "./context.js";
import { gatherContents, prepareRequest, requireApp } from "./prepare.js";
import { type Scope, withScope } from "./scope.js";
import { connectionFor, isLocal, jobContext, openLocal, openSnowflake } from "./target.js";

type OnInterrupt = "cancel" | "detach";

export interface SubmitOptions extends JobOptions {
  /** What an abort does to a job that has started. By default it is cancelled. */
  onInterrupt?: OnInterrupt | ((reason: SnowsubmitError) => OnInterrupt);
  /** Names the job when `snowflakeWorkloadName` does not. By default it is named after the app. */
  defaultName?: string;
}

export interface RunOptions extends SubmitOptions {
  /** When false, only the last lines of a job that fails are emitted. */
  logs?: boolean;
}

interface Destination {
  backend: Backend;
  /** What the job's wheels must suit. For a local job, asking sets the engine up. */
  target(): Promise<Target>;
}

async function destinationOf(request: JobRequest, options: JobOptions, scope: Scope): Promise<Destination> {
  if (!isLocal(options)) {
    const backend = await openSnowflake(options, scope);
    backend.place.requirePool();
    backend.session.warmUp();
    return { backend, target: async () => ({ kind: "image", pythonVersion: request.pythonVersion }) };
  }
  const [backend, { parseEngine, prepareEngine }] = await Promise.all([
    openLocal(scope),
    import("../backends/local/engines/index.js"),
  ]);
  const name = parseEngine(options.engine);
  const connectorOptions = async (): Promise<Record<string, unknown>> => {
    const connection = connectionFor(options, scope);
    requireLogin(connection);
    const { pythonConnectorOptions } = await import("../backends/snowflake/login/python-connector.js");
    return pythonConnectorOptions(connection, scope.host);
  };
  const target = async (): Promise<Target> => {
    const { host, emit, signal } = scope;
    backend.engine = await prepareEngine(name, { host, emit, signal, connectorOptions });
    return { kind: "local", python: backend.engine.python, pythonVersion: backend.engine.pythonVersion };
  };
  return { backend, target };
}

function cancelPolicy({ onInterrupt = "cancel" }: SubmitOptions): (reason: SnowsubmitError) => boolean {
  if (typeof onInterrupt !== "function") oneOf(onInterrupt, ["cancel", "detach"], "--on-interrupt");
  return (reason) =>
    reason.code === "TIMEOUT" || (typeof onInterrupt === "function" ? onInterrupt(reason) : onInterrupt) === "cancel";
}

async function start(
  options: SubmitOptions,
  scope: Scope,
): Promise<Started & { request: JobRequest; context: JobContext }> {
  requireApp(options);
  const cancels = cancelPolicy(options);
  const local = isLocal(options);
  const request = prepareRequest(options, local, scope);
  const { backend, target } = await destinationOf(request, options, scope);
  const contents = await gatherContents(request, local ? "local" : "image", scope);
  await checkBeforeSubmit(request, contents, options, scope);
  const scratch = scope.scratch();
  const plan = await makePlan(request, contents, await target(), scratch.path, scope);
  const context = jobContext(backend, scope);
  const started = await startJob(plan, context, { defaultBase: options.defaultName, cancels });
  scratch.remove();
  return { ...started, request, context };
}

/** Packages and starts a job, and returns once it exists. */
export function submit(options: SubmitOptions, context: Context = {}): Promise<JobStatus> {
  return withScope(context, async (scope) => {
    const { status, request } = await start(options, scope);
    if (request.language === "jvm" && request.timeoutMs !== undefined) {
      scope.warn("--timeout has no effect on a JAR job that nobody waits for.");
    }
    return scope.masked(status);
  });
}

/** Submits a job, emits its log, and returns how it ended. A job that fails is a result, not an error. */
export function run(options: RunOptions, context: Context = {}): Promise<JobStatus> {
  return withScope(context, async (scope) => {
    const { status, request, context: job } = await start(options, scope);
    const container = options.logs === false ? undefined : "client";
    return scope.masked(
      await waitFor(
        status.name,
        status,
        { container, timeoutMs: request.timeoutMs, cancels: cancelPolicy(options) },
        job,
      ),
    );
  });
}
