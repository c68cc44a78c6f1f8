import { expect, test } from "vitest";
import type { Finding } from "../../src/check/index.js";
import { renderFindings } from "../../src/cli/render/findings.js";

const finding = (more: Partial<Finding>): Finding => ({
  rule: "rdd-api",
  severity: "error",
  file: "app.py",
  line: 7,
  column: 4,
  message: "No RDDs.",
  fix: "Use frames.",
  ...more,
});
const text = (findings: Finding[], colour = false) =>
  renderFindings(findings, { format: "text", showHints: false, colour });

test("puts the caret under the place, past tabs and wide characters", () => {
  const lines = text([finding({ column: 5, excerpt: { text: "\t表格.rdd", length: 3 } })]).split("\n");
  expect(lines.slice(1, 3)).toEqual(["  7 |  表格.rdd", "    |       ^^^"]);
});

test("shows only the part of a long line around the place", () => {
  const excerpt = { text: `${"a".repeat(500)}rdd${"b".repeat(500)}`, length: 3 };
  const [, code = "", carets = ""] = text([finding({ column: 501, excerpt })]).split("\n");
  expect(code).toMatch(/^ {2}7 \| …a+rddb+…$/);
  expect(carets.indexOf("^^^")).toBe(code.indexOf("rdd"));
});

test("lets no control character through from a name, a message or a line", () => {
  const hostile = "x\u001b[2J\u009b\u202e\r\n::error::y";
  const findings = [finding({ file: hostile, message: hostile, excerpt: { text: hostile, length: 1 } })];
  for (const format of ["text", "github"] as const) {
    const output = renderFindings(findings, { format, showHints: true, colour: false });
    expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(output).not.toMatch(/^\s*::error::/m);
  }
});

test("escapes an annotation's properties and data", () => {
  const output = renderFindings([finding({ file: "a,b:c.py", message: "100%" })], {
    format: "github",
    showHints: false,
    colour: false,
  });
  expect(output.split("\n")[0]).toBe("::error file=a%2Cb%3Ac.py,line=7,col=4,title=rdd-api::100%25%0AUse frames.");
});

test("colours only when asked", () => {
  expect(text([finding({})], true)).toContain("\u001b[31m");
  expect(text([finding({})])).not.toContain("\u001b");
});
