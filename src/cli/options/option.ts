/** One option. The table of these drives parsing, help, completion, the project file and the reference. */
export interface OptionSpec {
  /** The long name, without its dashes. */
  name: string;
  short?: string;
  /** What help calls its value. A switch has none. */
  value?: string;
  help: string;
  choices?: readonly string[];
  /** `pairs` and `words` may be repeated, and take several values at a time. `optional` may have no value. */
  arity?: "pairs" | "words" | "optional";
  /** Its value is a path, or a list of them. */
  paths?: "one" | "many";
  secret?: true;
  /** snowpark-submit has it too, so in that tool's form it may follow the app. */
  vendor?: true;
  /** Left out of `--help`, unless `--verbose` is given too. */
  rare?: true;
  /** The switch that it turns off, for when the project file has turned that on. */
  negates?: string;
}

export interface OptionGroup {
  title: string;
  options: readonly OptionSpec[];
}

/** Its field in the library's options. */
export function fieldOf({ name }: Pick<OptionSpec, "name">): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}
