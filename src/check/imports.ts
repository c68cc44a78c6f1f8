import { readFile, stat } from "node:fs/promises";
import { joinModule } from "./python/import-list.js";
import { MAX_SOURCE_BYTES, parseSources } from "./python/source.js";

/**
 * The dotted names that a Python file imports anywhere in it; relative ones keep their leading dots.
 * `from a import b` gives "a" and "a.b". Bad syntax gives what could still be read.
 */
export async function importedModules(path: string): Promise<string[]> {
  if ((await stat(path)).size > MAX_SOURCE_BYTES) return [];
  const imports = (await parseSources([await readFile(path)])).flatMap((source) => source.imports);
  const names = imports.flatMap(({ module, name }) =>
    name && name !== "*" ? [module, joinModule(module, name)] : module,
  );
  return [...new Set(names)];
}
