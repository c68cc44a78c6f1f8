import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { arch, version } from "node:process";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import { cacheFolder } from "./folders.js";
import type { Host } from "./host.js";

const UNUSED_AFTER_MS = 86_400_000;

interface Cache {
  /** The kinds of work that the code has done. V8 caches only the functions that have run. */
  kinds: string[];
  code: Buffer;
}

/** A checksum, a line of JSON and the code. V8 does not check what it is given, and crashes on damage. */
function readCache(path: string): Cache | undefined {
  try {
    const file = readFileSync(path);
    const body = file.subarray(4);
    if (file.readUInt32LE() !== crc32(body)) return undefined;
    const lineEnd = body.indexOf("\n");
    return { kinds: JSON.parse(body.toString("utf8", 0, lineEnd)), code: body.subarray(lineEnd + 1) };
  } catch {
    return undefined;
  }
}

function writeCache(path: string, { kinds, code }: Cache): void {
  const file = Buffer.concat([Buffer.alloc(4), Buffer.from(`${JSON.stringify(kinds)}\n`), code]);
  file.writeUInt32LE(crc32(file.subarray(4)));
  const folder = dirname(path);
  const draft = `${path}.${Math.random().toString(36).slice(2)}`;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(draft, file, { mode: 0o600 });
    renameSync(draft, path);
    for (const other of readdirSync(folder).map((name) => join(folder, name))) {
      if (Date.now() - statSync(other).mtimeMs > UNUSED_AFTER_MS) rmSync(other);
    }
  } catch {
    // A home that cannot be written only makes the start slower.
  }
}

/**
 * Runs one of the build's bundles from cached compiled code, which spares parsing megabytes of source at every command.
 * Call `keep` after a kind of work has been done, so that its functions are cached too.
 */
export function runBundle<Exports>(filename: string, host: Host): { exports: Exports; keep(kind: string): void } {
  const source = readFileSync(filename, "latin1");
  // The build ends a bundle with its hash. V8 would accept cached code for any source of the same length.
  const path = cacheFolder(host, "code", `${source.slice(-16)}-${version}-${arch}.bin`);
  const cache = readCache(path);
  const script = new Script(source, { filename, cachedData: cache?.code });
  const kinds = cache && !script.cachedDataRejected ? cache.kinds : [];
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(filename), filename, dirname(filename));
  return {
    exports: module.exports as Exports,
    keep(kind) {
      if (!kinds.includes(kind)) writeCache(path, { kinds: [...kinds, kind], code: script.createCachedData() });
    },
  };
}
