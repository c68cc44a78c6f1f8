import { OUTPUT, PROJECT, TARGET, VENDOR_OPERATIONS } from "../options/common-options.js";
import { CODE, CONTAINER, IGNORE, IGNORED, JVM, RUNNING, TIMEOUT } from "../options/job-options.js";
import type { OptionGroup, OptionSpec } from "../options/option.js";
import type { CommandSpec } from "./command.js";

const own = (...options: OptionSpec[]): OptionGroup => ({ title: "Options", options });
/** Accepted, so that a submit's options can be reused, and left out of the help. */
const quietly = (...groups: OptionGroup[]): OptionGroup[] =>
  groups.map(({ title, options }) => ({ title, options: options.map((option) => ({ ...option, rare: true })) }));

/** Every command that takes a target reads the project file, so each of its switches gets an opposite. */
function readingProjectFile(command: CommandSpec): CommandSpec {
  const options = optionsOf(command);
  if (!options.some(({ name }) => name === "local")) return command;
  const opposites = options
    .filter(({ name, value }) => !value && name !== "help" && name !== "version")
    .map(({ name }): OptionSpec => ({ name: `no-${name}`, negates: name, rare: true, help: `Turn --${name} off` }));
  const project = { ...PROJECT, options: [...PROJECT.options, ...opposites] };
  return { ...command, groups: command.groups.flatMap((group) => (group === OUTPUT ? [project, group] : [group])) };
}

const DETACH: OptionSpec = { name: "detach", help: "Return once the job is submitted" };
const STOP_WAITING: OptionSpec = { ...TIMEOUT, help: "Stop waiting after this long; the job goes on" };

export const VENDOR_FORM: CommandSpec = {
  name: "",
  operands: "[APP] [ARGS...]",
  summary: "Submit, show, kill or list, as snowpark-submit does",
  groups: [VENDOR_OPERATIONS, TARGET, CODE, JVM, CONTAINER, RUNNING, OUTPUT, IGNORED],
  examples: [],
  load: async () => (await import("./vendor-form.js")).vendorForm,
};

const PLAIN_COMMANDS: readonly CommandSpec[] = [
  {
    name: "run",
    operands: "APP|JOB [ARGS...]",
    summary: "Submit a job, stream its log and exit as it did",
    groups: [TARGET, CODE, JVM, CONTAINER, { ...RUNNING, options: [DETACH, ...RUNNING.options] }, OUTPUT, IGNORED],
    examples: [
      "run --local app.py",
      "run --py-files src --requirements-file requirements.txt app.py",
      "run --idempotency-key daily-2026-01-31 --timeout 2h app.py",
    ],
    load: async () => (await import("./run.js")).runCommand,
  },
  {
    name: "status",
    operands: "NAME",
    summary: "Show how a job stands",
    groups: [own({ name: "wait", help: "Wait for its end, and exit as it did" }, STOP_WAITING), TARGET, OUTPUT],
    examples: ["status --wait APP_QWERTY_260131_020000"],
    load: async () => (await import("./status.js")).statusCommand,
  },
  {
    name: "logs",
    operands: "NAME",
    summary: "Print a job's log",
    groups: [
      own(
        { name: "follow", short: "f", help: "Follow it to the job's end, and exit as the job did" },
        { name: "all", help: "From the first line, however long the log" },
        { name: "tail", short: "n", value: "N", help: "Only the last N lines" },
        {
          name: "container",
          value: "NAME",
          choices: ["client", "server"],
          help: "client (the app; default) or server",
        },
        STOP_WAITING,
      ),
      TARGET,
      OUTPUT,
    ],
    examples: ["logs -f APP_QWERTY_260131_020000"],
    load: async () => (await import("./logs.js")).logsCommand,
  },
  {
    name: "kill",
    operands: "NAME",
    summary: "Cancel a job",
    groups: [TARGET, OUTPUT],
    examples: ["kill APP_QWERTY_260131_020000"],
    load: async () => (await import("./status.js")).killCommand,
  },
  {
    name: "list",
    operands: "[PREFIX]",
    summary: "List the schema's jobs, newest first",
    groups: [TARGET, OUTPUT],
    examples: ["list --local"],
    load: async () => (await import("./list.js")).listCommand,
  },
  {
    name: "check",
    operands: "APP|FOLDER|JOB",
    summary: "Find what will fail on Snowpark Connect, offline",
    groups: [
      own(
        { name: "format", value: "FORMAT", choices: ["text", "github"], help: "text, or github for annotations" },
        { name: "hints", help: "Show each hint, not only their count" },
        IGNORE,
      ),
      CODE,
      OUTPUT,
      ...quietly(
        TARGET,
        JVM,
        CONTAINER,
        { ...RUNNING, options: [DETACH, ...RUNNING.options.filter((option) => option !== IGNORE)] },
        IGNORED,
      ),
    ],
    examples: ["check app.py --py-files src", "check . --format github"],
    load: async () => (await import("./check.js")).checkCommand,
  },
  {
    name: "package",
    operands: "APP|JOB [ARGS...]",
    summary: "Write what would be uploaded to a folder",
    groups: [
      own({ name: "output", short: "o", value: "DIR", paths: "one", help: "The folder to write; required" }),
      CODE,
      JVM,
      OUTPUT,
      ...quietly(
        TARGET,
        CONTAINER,
        { ...RUNNING, options: RUNNING.options.filter(({ name }) => /^(check|ignore|timeout)$/.test(name)) },
        IGNORED,
      ),
    ],
    examples: ["package app.py --py-files src -o upload"],
    load: async () => (await import("./package.js")).packageCommand,
  },
  {
    name: "prune",
    operands: "",
    summary: "Clear old uploads, local jobs and caches",
    groups: [
      own(
        { name: "older-than", value: "TIME", help: "Spare anything younger; needs a unit (default: 30d)" },
        { name: "dry-run", help: "Only show what would go" },
      ),
      TARGET,
      OUTPUT,
    ],
    examples: ["prune --older-than 7d --dry-run", "prune --local"],
    load: async () => (await import("./prune.js")).pruneCommand,
  },
  {
    name: "init",
    operands: "[DIR]",
    summary: "Start a project; overwrites nothing",
    groups: [
      own({ name: "github", help: "Add a GitHub Actions workflow" }, { name: "airflow", help: "Add an Airflow DAG" }),
      OUTPUT,
    ],
    examples: ["init demo", "init --github --airflow"],
    load: async () => (await import("./init.js")).initCommand,
  },
  {
    name: "doctor",
    operands: "[JOB]",
    summary: "Check the connection, the grants and the engine",
    groups: [
      own(
        { name: "smoke", help: "Also run a tiny job that tries the image" },
        { ...TIMEOUT, help: "Cancel that job after this long (default: 15m)" },
      ),
      TARGET,
      OUTPUT,
    ],
    examples: ["doctor --snowflake-connection-name prod", "doctor --smoke", "doctor --local"],
    load: async () => (await import("./doctor.js")).doctorCommand,
  },
  {
    name: "completion",
    operands: "bash|zsh|fish",
    summary: "Print a script for tab completion",
    groups: [OUTPUT],
    examples: [
      "completion bash >> ~/.bashrc",
      "completion zsh >> ~/.zshrc",
      "completion fish > ~/.config/fish/completions/snowsubmit.fish",
    ],
    load: async () => (await import("./completion.js")).completionCommand,
  },
];

export const COMMANDS: readonly CommandSpec[] = PLAIN_COMMANDS.map(readingProjectFile);

export function optionsOf({ groups }: CommandSpec): OptionSpec[] {
  return groups.flatMap(({ options }) => options);
}
