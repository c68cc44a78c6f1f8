import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../errors.js";
import { type Import, joinModule } from "../python/import-list.js";
import { MAX_SOURCE_BYTES, parseSource, refusedSource, type Source, SPARK_WORDS } from "../python/source.js";
import type { Entry } from "./bundle.js";
import type { Importable, ImportPath } from "./import-path.js";

/** One of the job's own Python files. */
export interface Module {
  entry: Entry;
  source: Source;
  /** It is run as `__main__`. */
  isScript: boolean;
  /** Every run of the job executes its top level. */
  isSure: boolean;
  /** It uses Spark, or imports a module that does. */
  touchesSpark: boolean;
  importers: Module[];
}

export interface Damage {
  file: string;
  reason: string;
}

/** A small archive can unpack to gigabytes. */
const MAX_UNPACKED_BYTES = 32 * 1024 * 1024;

/** Everything that an import statement loads from the job's files. */
export function loadedBy({ module, name }: Import, importer: Entry, path: ImportPath): Importable[] {
  const keys = path.locate(name && name !== "*" ? joinModule(module, name) : module, importer);
  return keys.flatMap((key) => path.get(key) ?? []);
}

/** Reads and parses the job's own modules. */
export class ModuleLoader {
  readonly modules = new Map<Entry, Module>();
  readonly damage: Damage[] = [];
  private unpackedBytes = 0;
  private nextPause = 0;

  constructor(
    private readonly path: ImportPath,
    private readonly signal: AbortSignal | undefined,
  ) {}

  private async read(entry: Entry): Promise<Buffer | string> {
    if (performance.now() > this.nextPause) {
      // Loose files are read synchronously, so without this a Ctrl-C would wait for the last one.
      await setImmediate();
      this.signal?.throwIfAborted();
      this.nextPause = performance.now() + 100;
    }
    if (!entry.file.includes("!/")) return entry.read(MAX_SOURCE_BYTES).catch(messageOf);
    if (this.unpackedBytes > MAX_UNPACKED_BYTES) return "the archives hold too much source";
    const bytes = await entry.read(MAX_SOURCE_BYTES).catch((error) => {
      this.damage.push({ file: entry.file, reason: messageOf(error) });
      return Buffer.alloc(0);
    });
    this.unpackedBytes += bytes.length;
    return bytes;
  }

  private async add(entry: Entry, bytes: Buffer | string): Promise<Module> {
    const source = typeof bytes === "string" ? refusedSource(bytes) : await parseSource(bytes);
    const module = { entry, source, isScript: false, isSure: false, touchesSpark: false, importers: [] };
    this.modules.set(entry, module);
    return module;
  }

  private async followImports(start: Module): Promise<void> {
    const pending = new Set([start]);
    for (const module of pending) {
      for (const item of module.source.imports) {
        for (const { entry, isOwn } of loadedBy(item, module.entry, this.path)) {
          if (!entry || !isOwn) continue;
          const known = this.modules.get(entry);
          const imported = known ?? (await this.add(entry, await this.read(entry)));
          imported.importers.push(module);
          const becomesSure = module.isSure && item.runs === "always" && !imported.isSure;
          if (becomesSure) imported.isSure = true;
          if (becomesSure) pending.delete(imported);
          if (becomesSure || !known) pending.add(imported);
        }
      }
    }
  }

  /** A script, and all that it imports. */
  async loadScripts(entries: Entry[]): Promise<void> {
    const scripts: Module[] = [];
    for (const entry of entries) {
      scripts.push(Object.assign(await this.add(entry, await this.read(entry)), { isScript: true, isSure: true }));
    }
    for (const script of scripts) await this.followImports(script);
  }

  /** No import names these, but one built at run time may. Only those that speak of Spark are worth a parse. */
  async loadTheRest(): Promise<void> {
    for (const { entry, isOwn } of this.path.all()) {
      if (!entry || !isOwn || this.modules.has(entry)) continue;
      const bytes = await this.read(entry);
      if (typeof bytes !== "string" && !SPARK_WORDS.test(bytes.toString("latin1"))) continue;
      await this.followImports(await this.add(entry, bytes));
    }
    const touching = new Set([...this.modules.values()].filter(({ source }) => SPARK_WORDS.test(source.text)));
    for (const module of touching) {
      module.touchesSpark = true;
      for (const importer of module.importers) touching.add(importer);
    }
  }
}
