import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

function filesMatching(pattern, folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && pattern.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), "utf8").trim());
}

/** A package with no licence file has its terms at the end of its README, or only names them. */
function termsElsewhere(folder, { license, author }) {
  const [readme = ""] = filesMatching(/^readme/i, folder);
  const section = /^#* *licen[cs]e\s*$(.*copyright.*)/ims.exec(readme)?.[1].replace(/^\s*-+/, "");
  const by = author ? `By ${author.name ?? author}. ` : "";
  return section?.trim() ?? `${by}Its terms: https://spdx.org/licenses/${license}.html`;
}

function noticeOf(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = filesMatching(/^(licen[cs]e|notice|copying)/i, folder);
  const heading = `${manifest.name} ${manifest.version} (${manifest.license ?? "see below"})`;
  return [heading, ...(texts.length > 0 ? texts : [termsElsewhere(folder, manifest)])].join("\n\n");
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
