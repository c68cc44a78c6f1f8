/** A comma-separated string, as on the command line, or an array. */
export type List = string | readonly string[];
/** `KEY=VALUE` strings, as on the command line, or an object. */
export type Pairs = readonly string[] | Readonly<Record<string, string | number | boolean>>;
/** Seconds, or text such as `30m`. */
export type Duration = number | string;

/** Where jobs run. Each field is the command line's long option of the same name; see docs/options.md. */
export interface TargetOptions {
  local?: boolean;
  engine?: string;
  snowflakeConnectionName?: string;
  account?: string;
  host?: string;
  port?: string | number;
  user?: string;
  password?: string;
  authenticator?: string;
  token?: string;
  tokenFilePath?: string;
  privateKeyFile?: string;
  privateKeyFilePwd?: string;
  role?: string;
  database?: string;
  schema?: string;
  warehouse?: string;
  computePool?: string;
  artifactStage?: string;
}

/** What a job is made of. Each field but `app` and `args` is the long option of the same name. */
export interface JobOptions extends TargetOptions {
  app: string;
  args?: readonly string[];
  name?: string;
  conf?: Pairs;
  propertiesFile?: string;
  pyFiles?: List;
  files?: List;
  requirementsFile?: string;
  requirementsMode?: "bundle" | "pypi";
  wheelFiles?: List;
  pythonVersion?: string;
  initScript?: string;
  snowflakeStage?: string;
  singleZip?: boolean;
  reupload?: boolean;
  class?: string;
  jars?: List;
  scalaVersion?: "2.12" | "2.13";
  packages?: List;
  excludePackages?: List;
  repositories?: List;
  driverJavaOptions?: string;
  driverLibraryPath?: string;
  driverClassPath?: string;
  snowflakeWorkloadName?: string;
  comment?: string;
  env?: Pairs;
  secret?: Pairs;
  externalAccessIntegrations?: List;
  workloadMemory?: string;
  workloadCpus?: string | number;
  workloadGpus?: string | number;
  snowparkConnectVersion?: string;
  snowflakeLogLevel?: "INFO" | "ERROR" | "NONE";
  snowflakeGrpcMaxMessageSize?: string | number;
  snowflakeGrpcMaxMetadataSize?: string | number;
  snowflakeShowErrorTrace?: boolean;
  snowflakeDisableOtelTelemetry?: boolean;
  enableLocalFileAccess?: boolean;
  timeout?: Duration;
  idempotencyKey?: string;
  rerun?: boolean;
  check?: "off" | "warn" | "error";
  ignore?: List;
  /** Passed on to the job's `spark-submit`. */
  verbose?: boolean;
  /** Options that the caller accepted and dropped, to be named in the one notice about such things. */
  ignoredOptions?: readonly string[];
}
