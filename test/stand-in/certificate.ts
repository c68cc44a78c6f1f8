import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CACHE_FOLDER = fileURLToPath(new URL("../../.cache/stand-in", import.meta.url));
const FOLDER = join(CACHE_FOLDER, "tls");
export const KEY_FILE = join(FOLDER, "key.pem");
const CERTIFICATE_FILE = join(FOLDER, "certificate.pem");
const DAY_MS = 86_400_000;

/** The path of a self-signed certificate for loopback, which is its own authority. Made on first use. */
export async function ensureCertificate() {
  if (existsSync(CERTIFICATE_FILE)) return CERTIFICATE_FILE;
  const { generate } = await import("selfsigned");
  const pair = await generate([{ name: "commonName", value: "Snowflake stand-in" }], {
    keyType: "ec",
    algorithm: "sha256",
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + 3650 * DAY_MS),
    extensions: [
      { name: "basicConstraints", cA: true, critical: true },
      { name: "keyUsage", digitalSignature: true, keyCertSign: true, critical: true },
      {
        name: "subjectAltName",
        altNames: [
          { type: 2, value: "localhost" },
          { type: 7, ip: "127.0.0.1" },
        ],
      },
    ],
  });
  mkdirSync(CACHE_FOLDER, { recursive: true });
  const draft = mkdtempSync(`${FOLDER}-`);
  writeFileSync(join(draft, "key.pem"), pair.private, { mode: 0o600 });
  writeFileSync(join(draft, "certificate.pem"), pair.cert);
  try {
    renameSync(draft, FOLDER);
  } catch (error) {
    // When processes race, the first rename wins and all use its pair.
    rmSync(draft, { recursive: true });
    if (!existsSync(CERTIFICATE_FILE)) throw error;
  }
  return CERTIFICATE_FILE;
}
