import { fileURLToPath } from "node:url";

/** Spark 3.5's Connect client for the JVM, which test/slow/setup/jar.ts fetches. */
export const CONNECT_CLIENT_JAR = fileURLToPath(
  new URL("../../../.cache/jar/spark-connect-client-jvm_2.12-3.5.6.jar", import.meta.url),
);
