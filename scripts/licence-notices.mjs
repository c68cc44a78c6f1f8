import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|notice|copying)/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), "utf8").trim());
  return [`${name} ${version} (${license ?? "see below"})`, ...texts].join("\n\n");
}

/** The licence of every package that has a file among `inputs`. */
export function licenceNotices(root, inputs) {
  const folders = inputs.map(
    (input) => /^(.*node_modules\/(@[^/]+\/)?[^/]+)\//.exec(input.replace(/^\(disabled\):/, ""))?.[1],
  );
  const notices = [...new Set(folders)].filter(Boolean).map((folder) => noticeOf(join(root, folder)));
  const rule = `\n\n${"-".repeat(80)}\n\n`;
  return `${["The build of snowsubmit holds code from these packages.", ...new Set(notices.sort())].join(rule)}\n`;
}
