import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** What test/slow/setup/engines.ts fetches. */
export const CACHE = fileURLToPath(new URL("../../../.cache", import.meta.url));
export const ENGINE_TOOLS = join(CACHE, "engine-tests");
/** Holds uv, and a Python with fakesnow. */
export const TOOLS_BIN = join(ENGINE_TOOLS, "venv", "bin");
/** Every package of the sail engine. */
export const ENGINE_WHEELS = join(ENGINE_TOOLS, "wheels");
