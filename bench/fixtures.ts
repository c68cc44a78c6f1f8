import { createCipheriv } from "node:crypto";
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execaSync } from "execa";

export const MB = 1e6;

export const ONE_QUERY_APP = `from pyspark.sql import SparkSession, functions as F

spark = SparkSession.builder.getOrCreate()
print(spark.range(1000).groupBy((F.col("id") % 3).alias("k")).count().orderBy("k").collect())
`;

const keystream = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
/** Bytes that do not compress, the same in every run. */
const noise = (bytes: number): Buffer => keystream.update(Buffer.alloc(bytes));

export function writeNoise(path: string, megabytes: number): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, "");
  for (let written = 0; written < megabytes; written += 10)
    appendFileSync(path, noise(Math.min(10, megabytes - written) * MB));
}

/** A zip of packages, as `pip install -t` and `zip` would leave it: already compressed. */
export function writeDependencies(cwd: string, megabytes: number): void {
  const site = join(cwd, "site");
  for (let index = 0; index < 20; index++) {
    writeNoise(join(site, `library_${index}`, "model.bin"), megabytes / 20);
    writeFileSync(join(site, `library_${index}`, "__init__.py"), `VERSION = ${index}\n`);
  }
  execaSync("python3", ["-c", "import shutil; shutil.make_archive('../deps', 'zip')"], { cwd: site });
  rmSync(site, { recursive: true });
}

/** Files of 20 KB, a hundred to a folder, of text that compresses about as source code does. */
export function writeTree(folder: string, files: number): void {
  const words = Array.from(
    { length: 256 },
    (_, index) => `${noise(2 + (index % 4)).toString("hex")}${index % 8 ? " " : "\n"}`,
  );
  for (let index = 0; index < files; index++) {
    const path = join(folder, `part_${Math.floor(index / 100)}`, `file_${index}.txt`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(
      path,
      [...noise(4000)]
        .map((byte) => words[byte])
        .join("")
        .slice(0, 20_000),
    );
  }
}
