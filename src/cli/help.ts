import { Command, Option } from "commander";
import type { CommandSpec } from "./commands/command.js";
import { COMMANDS, VENDOR_FORM } from "./commands/table.js";
import { VENDOR_OPERATIONS } from "./options/common-options.js";
import type { OptionGroup, OptionSpec } from "./options/option.js";

/** Longer flags stand on a line of their own, so that descriptions have room on 80 columns. */
const FLAG_COLUMNS = 28;
const OVERVIEW = "Run PySpark batch jobs on Snowflake, or on this machine with --local.";
const FIRST_STEPS = ["init demo && cd demo", "run --local app.py", "run --snowflake-connection-name prod app.py"];

export function flagsOf({ name, short, value }: OptionSpec): string {
  return `${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`;
}

function described(name: string, groups: readonly OptionGroup[], columns: number): Command {
  const command = new Command(name).helpOption(false).helpCommand(false);
  for (const { title, options } of groups) {
    for (const spec of options.filter(({ rare }) => !rare)) {
      const option = new Option(`--${spec.name}`, spec.help).helpGroup(`${title}:`);
      command.addOption(Object.assign(option, { flags: flagsOf(spec) }));
    }
  }
  return command.configureHelp({
    helpWidth: columns,
    padWidth: () => FLAG_COLUMNS,
    subcommandTerm: (subcommand) => `${subcommand.name()} ${subcommand.usage()}`,
    formatItem(term, width, description, helper) {
      const indent = " ".repeat(width + 4);
      const text = helper.boxWrap(description, columns - indent.length).replaceAll("\n", `\n${indent}`);
      return term.length > width ? `  ${term}\n${indent}${text}` : `  ${term.padEnd(width)}  ${text}`;
    },
  });
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  snowsubmit ${line}\n`).join("")}`;
}

export function helpFor(spec: CommandSpec, columns: number): string {
  if (spec === VENDOR_FORM) {
    const usage = "COMMAND [options]\n       snowsubmit [options] APP [ARGS...]    (snowpark-submit's form)";
    const program = described("snowsubmit", [VENDOR_OPERATIONS], columns).usage(usage).description(OVERVIEW);
    for (const { name, operands, summary } of COMMANDS)
      program
        .command(name)
        .usage(operands || " ")
        .description(summary);
    const [head = "", options = "", commands = ""] = program.helpInformation().split(/\n(?=Only in|Commands:)/);
    return `${[head, commands, options].join("\n")}${examples(FIRST_STEPS)}\nOptions by command: snowsubmit COMMAND --help. Both forms take those of run.\n`;
  }
  const command = described(`snowsubmit ${spec.name}`, spec.groups, columns).usage(`[options] ${spec.operands}`.trim());
  const hasMore = spec.groups.some(({ options }) => options.some(({ rare, name }) => rare && name !== "version"));
  const more = hasMore ? "\nRarer options, those for logging in among them, are in docs/options.md.\n" : "";
  return `${command.description(spec.summary).helpInformation()}${examples(spec.examples)}${more}`;
}
