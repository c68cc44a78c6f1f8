import type { OptionGroup } from "./option.js";

const vendor = true;
const rare = true;
const secret = true;

// biome-ignore format: an option a line
export const TARGET: OptionGroup = { title: "Where", options: [
  { name: "local", help: "On this machine, with no account" },
  { name: "engine", value: "ENGINE", help: "With --local: sail (default), spark, snowflake or sc://HOST:PORT" },
  { name: "snowflake-connection-name", value: "NAME", vendor, help: "A connection in connections.toml" },
  { name: "compute-pool", value: "POOL", vendor, help: "The pool that runs the job" },
  { name: "warehouse", value: "NAME", vendor, help: "The warehouse that runs its queries" },
  { name: "database", value: "NAME", vendor, help: "The job's database" },
  { name: "schema", value: "NAME", vendor, help: "The job's schema" },
  { name: "role", value: "NAME", vendor, help: "The role that owns the job" },
  { name: "artifact-stage", value: "STAGE", rare, help: "Where uploads are kept (default: SNOWSUBMIT in the job's schema)" },
  { name: "account", value: "ACCOUNT", vendor, rare, help: "The account's identifier or URL" },
  { name: "host", value: "HOST", vendor, rare, help: "The account's host, if not the usual one" },
  { name: "port", value: "PORT", vendor, rare, help: "The account's port" },
  { name: "user", value: "NAME", vendor, rare, help: "The login name" },
  { name: "authenticator", value: "KIND", vendor, rare, help: "How to log in" },
  { name: "password", value: "TEXT", vendor, rare, secret, help: "The password; SNOWFLAKE_PASSWORD keeps it out of the process list" },
  { name: "token", value: "TEXT", vendor, rare, secret, help: "An access or OAuth token" },
  { name: "token-file-path", value: "FILE", paths: "one", vendor, rare, help: "A file that holds the token, read at every login" },
  { name: "private-key-file", value: "FILE", paths: "one", vendor, rare, help: "The private key for key-pair login" },
  { name: "private-key-file-pwd", value: "TEXT", vendor, rare, secret, help: "That key's passphrase" },
] };

// biome-ignore format: an option a line
export const PROJECT: OptionGroup = { title: "Project file", options: [
  { name: "project-file", value: "FILE", paths: "one", help: "Default: snowsubmit.toml, here or above" },
  { name: "no-project-file", rare, help: "Read no project file" },
] };

// biome-ignore format: an option a line
export const OUTPUT: OptionGroup = { title: "Output", options: [
  { name: "json", help: "Print the result as one line of JSON, last" },
  { name: "verbose", short: "v", vendor, help: "Also print each statement and retry" },
  { name: "version", vendor, rare, help: "Print the version" },
  { name: "help", short: "h", vendor, help: "Show this help" },
] };

// biome-ignore format: an option a line
export const VENDOR_OPERATIONS: OptionGroup = { title: "Only in snowpark-submit's form", options: [
  { name: "wait-for-completion", vendor, help: "Wait for the job's end, and exit as it did" },
  { name: "workload-status", vendor, help: "Show the job named by --snowflake-workload-name" },
  { name: "display-logs", vendor, help: "Also show the job's log" },
  { name: "number-of-most-recent-log-lines", value: "N", vendor, help: "How many lines (default: 100; -1 for all)" },
  { name: "kill-workload", vendor, help: "Cancel the job named by --snowflake-workload-name" },
  { name: "list-workloads-with-name", value: "PREFIX", vendor, help: "List the pool's jobs whose names start so" },
  { name: "fail-on-error", vendor, help: "Accepted; a failed job always gives a non-zero exit" },
] };
