import type { OptionGroup, OptionSpec } from "./option.js";

const vendor = true;
const rare = true;

// biome-ignore format: an option a line
export const CODE: OptionGroup = { title: "Code and data", options: [
  { name: "py-files", value: "LIST", paths: "many", vendor, help: "Modules, folders and zips to import from" },
  { name: "files", value: "LIST", paths: "many", vendor, help: "Files and folders to put beside the app" },
  { name: "requirements-file", value: "FILE", paths: "one", vendor, help: "Packages to install, in pip's format" },
  { name: "requirements-mode", value: "MODE", choices: ["bundle", "pypi"], help: "bundle: ship wheels from here; pypi: install inside the job" },
  { name: "wheel-files", value: "LIST", paths: "many", vendor, help: "Wheels to install" },
  { name: "python-version", value: "X.Y", rare, help: "The image's Python, which wheels must suit (default: 3.11)" },
  { name: "init-script", value: "FILE", paths: "one", vendor, rare, help: "A .sh script that runs before the app" },
  { name: "snowflake-stage", value: "@STAGE", vendor, help: "Mount a stage, for @stage/… files" },
  { name: "conf", short: "c", value: "KEY=VALUE", arity: "pairs", vendor, help: "A Spark property; repeatable" },
  { name: "properties-file", value: "FILE", paths: "one", vendor, help: "Spark properties (default: spark-defaults.conf)" },
  { name: "name", value: "NAME", vendor, rare, help: "The Spark application's name" },
  { name: "single-zip", rare, help: "Put everything in the run's zip, and store no blobs" },
  { name: "reupload", rare, help: "Resolve requirements and upload blobs afresh" },
] };

// biome-ignore format: an option a line
export const JVM: OptionGroup = { title: "JARs", options: [
  { name: "class", value: "CLASS", vendor, help: "The main class of a JAR app" },
  { name: "jars", value: "LIST", paths: "many", vendor, help: "JARs for the app and the server" },
  { name: "scala-version", value: "X.Y", choices: ["2.12", "2.13"], vendor, rare, help: "The Scala of a JAR app (default: 2.12)" },
  { name: "packages", value: "LIST", arity: "words", vendor, rare, help: "Maven coordinates to fetch inside the job" },
  { name: "exclude-packages", value: "LIST", arity: "words", vendor, rare, help: "group:artifact pairs to leave out of those" },
  { name: "repositories", value: "LIST", arity: "words", vendor, rare, help: "More Maven repositories" },
  { name: "driver-java-options", value: "TEXT", vendor, rare, help: "Options for a JAR app's JVM" },
  { name: "driver-library-path", value: "PATH", vendor, rare, help: "More library path for a JAR app" },
  { name: "driver-class-path", value: "PATH", vendor, rare, help: "More class path for a JAR app, of files that it ships" },
] };

const WORKLOAD_NAME: OptionSpec = {
  name: "snowflake-workload-name",
  value: "NAME",
  vendor,
  help: "The start of the job's name",
};

// biome-ignore format: an option a line
export const CONTAINER: OptionGroup = { title: "The job", options: [
  WORKLOAD_NAME,
  { name: "comment", value: "TEXT", vendor, rare, help: "Kept in the job's comment" },
  { name: "env", value: "KEY=VALUE", arity: "pairs", help: "A variable for the app; repeatable" },
  { name: "secret", value: "VAR=SECRET", arity: "pairs", help: "A Snowflake secret, DB.SCHEMA.SECRET[:field], as a variable; repeatable" },
  { name: "external-access-integrations", value: "LIST", vendor, help: "Let the job reach the network" },
  { name: "workload-memory", value: "SIZE", vendor, help: "Memory for the app (default: 4G)" },
  { name: "workload-cpus", value: "N", vendor, help: "CPUs for the app (default: 0.5)" },
  { name: "workload-gpus", value: "N", vendor, rare, help: "GPUs for the app" },
  { name: "snowpark-connect-version", value: "V", vendor, help: "The images' version (default: latest)" },
  { name: "snowflake-log-level", value: "LEVEL", choices: ["INFO", "ERROR", "NONE"], vendor, rare, help: "What reaches the event table (default: INFO)" },
  { name: "snowflake-grpc-max-message-size", value: "BYTES", vendor, rare, help: "The server's largest gRPC message" },
  { name: "snowflake-grpc-max-metadata-size", value: "BYTES", vendor, rare, help: "The server's largest gRPC metadata" },
  { name: "snowflake-show-error-trace", vendor, rare, help: "Put the server's tracebacks in errors" },
  { name: "snowflake-disable-otel-telemetry", vendor, rare, help: "Turn the images' telemetry off" },
  { name: "enable-local-file-access", vendor, rare, help: "Share /opt/workload between the app and the server" },
] };

export const IGNORE: OptionSpec = { name: "ignore", value: "RULES", help: "Rules for the check to skip" };
export const TIMEOUT: OptionSpec = {
  name: "timeout",
  value: "TIME",
  help: "Cancel the job after this long, such as 30m",
};

// biome-ignore format: an option a line
export const RUNNING: OptionGroup = { title: "Running", options: [
  { name: "dry-run", help: "Show what would be sent, and connect to nothing" },
  { name: "check", value: "MODE", choices: ["off", "warn", "error"], help: "Whether errors found by the check stop the submit: off, warn or error" },
  IGNORE,
  TIMEOUT,
  { name: "idempotency-key", value: "KEY", help: "A repeat with this key starts no second job" },
  { name: "rerun", help: "Run again though the key's job has succeeded" },
  { name: "on-interrupt", value: "ACTION", choices: ["cancel", "detach"], help: "What a signal does to the job: cancel or detach" },
] };

/** Spark's options for a cluster of its own. Each is accepted, and named in one notice. */
export const IGNORED: OptionGroup = {
  title: "Accepted and ignored",
  options: [
    ...`master deploy-mode remote queue proxy-user principal keytab kill status driver-memory driver-cores executor-memory
    executor-cores total-executor-cores num-executors`
      .split(/\s+/)
      .map((name) => ({ name })),
    { name: "archives", arity: "words" as const },
    { name: "supervise", arity: "optional" as const },
  ].map((option) => ({ ...option, value: "VALUE", vendor, rare, help: "Ignored" })),
};
