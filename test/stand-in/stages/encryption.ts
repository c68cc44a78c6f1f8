import { type Cipher, createCipheriv, createDecipheriv, createHash, type Decipher } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";

// The drivers' envelope: a file is AES-CBC under its own key, which travels beside it, AES-ECB under the stage's key.
const KEY_HEADER = "x-amz-meta-x-amz-key";
const IV_HEADER = "x-amz-meta-x-amz-iv";

const whole = (cipher: Cipher | Decipher, input: Buffer) => Buffer.concat([cipher.update(input), cipher.final()]);

export function decrypter(masterKey: Buffer, headers: IncomingHttpHeaders) {
  const header = (name: string) => Buffer.from(String(headers[name]), "base64");
  const key = whole(createDecipheriv("aes-128-ecb", masterKey, null), header(KEY_HEADER));
  return createDecipheriv("aes-128-cbc", key, header(IV_HEADER));
}

/** The same for every request about one path, as a driver reads the headers and the content apart. */
export function envelope(masterKey: Buffer, path: string) {
  const secret = createHash("sha256").update(masterKey).update(path).digest();
  const [key, iv] = [secret.subarray(0, 16), secret.subarray(16)];
  return {
    cipher: createCipheriv("aes-128-cbc", key, iv),
    headers: {
      [KEY_HEADER]: whole(createCipheriv("aes-128-ecb", masterKey, null), key).toString("base64"),
      [IV_HEADER]: iv.toString("base64"),
      "x-amz-meta-x-amz-matdesc": JSON.stringify({ smkId: "1", queryId: "", keySize: "128" }),
    },
  };
}
