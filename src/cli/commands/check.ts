import { check } from "../../api/check.js";
import type { JobOptions } from "../../job/options.js";
import { renderFindings } from "../render/findings.js";
import type { Invocation } from "./command.js";

export async function checkCommand({
  operands: [app = ""],
  options,
  terminal,
}: Invocation<Partial<JobOptions> & { format?: "text" | "github"; hints?: boolean }>): Promise<number> {
  const result = await check({ ...options, app }, terminal.context());
  const { format = "text", hints: showHints = false } = options;
  terminal.result(
    result,
    renderFindings(result.findings, { format, showHints, colour: terminal.out.hasColour }).trimEnd(),
  );
  return result.findings.some(({ severity }) => severity === "error") ? 1 : 0;
}
