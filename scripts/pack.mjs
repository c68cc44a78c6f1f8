// npm's `prepare` script: makes dist/ as it ships, for `npm pack` and for installs from git.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { undoGlobalLink } from "./pack-global-link.mjs";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const dist = join(root, "dist");

undoGlobalLink(root);
// The flags of the npm command that runs us are not meant for the one that installs our libraries.
for (const flag of ["global", "location", "dry_run"]) delete process.env[`npm_config_${flag}`];

// A build adds chunks and removes none.
rmSync(dist, { recursive: true, force: true });
await import("./set-up.mjs");

// One file of only what the library's surface names, so that a consumer needs none of our libraries' types.
const { generateDtsBundle } = await import("dts-bundle-generator");
const [declarations] = generateDtsBundle(
  [{ filePath: join(root, "src", "index.ts"), output: { noBanner: true, exportReferencedTypes: false } }],
  { preferredConfigPath: join(root, "tsconfig.json") },
);
mkdirSync(join(dist, "types"));
writeFileSync(join(dist, "types", "index.d.ts"), declarations);
