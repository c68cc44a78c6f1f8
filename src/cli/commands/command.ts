import type { OptionGroup } from "../options/option.js";
import type { Terminal } from "../terminal.js";

/** A parsed command line. Options are keyed by their fields in the library. */
export interface Invocation<Options = Record<string, unknown>> {
  operands: string[];
  options: Options & { json?: boolean };
  terminal: Terminal;
  /** For each flag whose value came from the project file, the place there. */
  origins?: ReadonlyMap<string, string>;
}

/** Returns the exit code. Each command says what its options are; the table has checked their names and choices. */
type Action = (invocation: Invocation<never>) => Promise<number>;

export interface CommandSpec {
  /** Empty for snowpark-submit's form. */
  name: string;
  /** As usage shows them: `NAME`, `[PREFIX]`, `APP [ARGS...]`. */
  operands: string;
  summary: string;
  groups: readonly OptionGroup[];
  examples: readonly string[];
  /** Loaded only when chosen. */
  load(): Promise<Action>;
}
