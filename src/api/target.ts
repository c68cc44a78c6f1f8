import type { LocalBackend } from "../backends/local/backend.js";
import type { SnowflakeBackend } from "../backends/snowflake/backend.js";
import { Place } from "../backends/snowflake/place.js";
import { Session } from "../backends/snowflake/session.js";
import { type Connection, connectionSecrets, requireLogin, resolveConnection } from "../config/connection/index.js";
import { SnowsubmitError } from "../errors.js";
import type { JobContext } from "../job/context.js";
import type { TargetOptions } from "../job/options.js";
import type { Scope } from "./scope.js";

const CONNECTION_OPTIONS = [
  ...["account", "host", "port", "user", "password", "authenticator", "token", "tokenFilePath", "privateKeyFile"],
  ...["privateKeyFilePwd", "role", "database", "schema", "warehouse", "computePool"],
] as (keyof TargetOptions)[];

export function isLocal({ local, engine }: TargetOptions): boolean {
  if (engine === undefined || local) return local === true;
  throw new SnowsubmitError("USAGE", "--engine chooses what runs a job on this machine, so it needs --local.", {
    hint: "Add --local, or leave --engine out to run on a compute pool.",
  });
}

export function connectionFor(options: TargetOptions, scope: Scope): Connection {
  const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const flags = Object.fromEntries(CONNECTION_OPTIONS.map((name) => [snakeCase(name), options[name]?.toString()]));
  const connection = resolveConnection(options.snowflakeConnectionName, flags, scope.host);
  scope.secrets.add(connectionSecrets(connection));
  connection.warnings.forEach(scope.warn);
  return connection;
}

/** Nothing is sent until the session is warmed up or used. */
export async function openSnowflake(
  options: TargetOptions,
  scope: Scope,
  connection = connectionFor(options, scope),
): Promise<SnowflakeBackend> {
  requireLogin(connection);
  const place = new Place(connection, options.artifactStage);
  const { host, emit, clock, secrets } = scope;
  const session = new Session(connection, { host, emit, clock, secrets });
  const { SnowflakeBackend } = await import("../backends/snowflake/backend.js");
  const backend = new SnowflakeBackend(session, place);
  scope.onClose(() => backend.close());
  return backend;
}

export async function openLocal(scope: Scope): Promise<LocalBackend> {
  const { LocalBackend } = await import("../backends/local/backend.js");
  return new LocalBackend(scope.host);
}

export function jobContext(backend: JobContext["backend"], { emit, clock, signal }: Scope): JobContext {
  return { backend, emit, clock, signal };
}

export async function openTarget(options: TargetOptions, scope: Scope): Promise<JobContext> {
  return jobContext(await (isLocal(options) ? openLocal(scope) : openSnowflake(options, scope)), scope);
}
