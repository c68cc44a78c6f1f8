import { clientOf, type Engine } from "./engine.js";
import { ensureEnvironment, inspectEnvironment } from "./environment.js";
import { PYSPARK } from "./sail.js";

/** A Spark Connect server that someone else runs. */
export function remote(address: string): Engine {
  return {
    async prepare(context) {
      return { ...clientOf(await ensureEnvironment(PYSPARK, context)), remote: address, acceptsArtifacts: true };
    },
    inspect: (context) => inspectEnvironment(PYSPARK, context),
  };
}
