import type { Output } from "./output.js";

/** For names and messages, whose control characters could forge lines or drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** An app's log keeps its colours and carriage returns on a terminal, and nothing else that a terminal acts on. */
export function withoutTerminalCommands(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it matches colour codes
  return text.replace(/(\x1b\[[\d;]*m)|[^\P{Cc}\n\t\r]/gu, (control, colour) => colour ?? printable(control));
}

/** Rows as aligned columns. `paint` colours a cell once it is padded. */
export function columns(
  rows: readonly (readonly string[])[],
  paint: (cell: string, column: number) => string = (cell) => cell,
): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replaceAll("\n", "\\n")));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const pad = (cell: string, column: number): string =>
    column === widths.length - 1 ? cell : cell.padEnd(widths[column] ?? 0);
  return cells
    .map((row) =>
      row
        .map((cell, column) => paint(pad(cell, column), column))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

export function indented(text: string, spaces: number): string {
  return text.replace(/^(?=.)/gm, " ".repeat(spaces));
}

/** Breaks at spaces, but never inside a word, nor a command, which is there to be copied. */
export function wrapped(text: string, width: number): string {
  if (!Number.isFinite(width)) return text;
  const piece = new RegExp(`(\\S.{0,${width - 2}}\\S|\\S+)(?: +|$)`, "g");
  const wrap = (line: string): string => {
    if (line.length <= width) return line;
    const [, prose, toCopy = ""] = /^(.*?): +((?:snowsubmit|GRANT|ALTER) .*)$/.exec(line) ?? [];
    if (prose !== undefined) return `${wrap(`${prose}:`)}\n${wrap(toCopy)}`;
    return /^snowsubmit .*[^.]$/.test(line) ? line : line.replace(piece, "$1\n").trimEnd();
  };
  return text.split("\n").map(wrap).join("\n");
}

/** Text that follows a label of `margin` columns, with its later lines beneath its first. */
export function hanging(text: string, margin: number, output: Output): string {
  return wrapped(printable(text), output.room(margin)).replaceAll("\n", `\n${" ".repeat(margin)}`);
}
