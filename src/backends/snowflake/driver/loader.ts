// Starts the driver's thread from cached compiled code, which spares it parsing 5 MB of source at every command.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { arch, pid, version } from "node:process";
import { Script } from "node:vm";
import { parentPort, threadId, workerData } from "node:worker_threads";
import { crc32 } from "node:zlib";
import type { Call, ThreadData } from "./protocol.js";

const filename = join(__dirname, "driver-bundle.cjs");
const source = readFileSync(filename, "latin1");
/** The build ends the bundle with its hash. V8 would accept cached code for any source of the same length. */
const hash = source.slice(-16);

const { codeFolder } = workerData as ThreadData;
const suffix = `-${version}-${arch}.bin`;
/** V8 caches only functions that have run, so code saved after an upload is the more complete. */
const cachePath = (withUpload: boolean): string => join(codeFolder, `${hash}${withUpload ? "-upload" : ""}${suffix}`);

function readCache(withUpload: boolean): Buffer | undefined {
  try {
    const file = readFileSync(cachePath(withUpload));
    // V8 does not check what it is given, and crashes on damage.
    return file.readUInt32LE(file.length - 4) === crc32(file.subarray(0, -4)) ? file.subarray(0, -4) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(withUpload: boolean, code: Buffer): void {
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(code));
  const draft = join(codeFolder, `draft-${pid}-${threadId}${suffix}`);
  try {
    mkdirSync(codeFolder, { recursive: true, mode: 0o700 });
    for (const name of readdirSync(codeFolder))
      if (name.endsWith(suffix)) rmSync(join(codeFolder, name), { force: true });
    writeFileSync(draft, Buffer.concat([code, checksum]), { mode: 0o600 });
    renameSync(draft, cachePath(withUpload));
  } catch {
    // A home that cannot be written only makes the start slower.
  }
}

const complete = readCache(true);
const cachedData = complete ?? readCache(false);
const script = new Script(source, { filename, cachedData });
script.runInThisContext()(require, filename, __dirname);

let uploaded = false;
parentPort?.on("message", ({ method }: Call) => {
  uploaded ||= method === "put";
  const isWorthSaving = !cachedData || script.cachedDataRejected || (uploaded && !complete);
  if (method === "logOut" && isWorthSaving) writeCache(uploaded, script.createCachedData());
});
