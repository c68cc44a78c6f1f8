import { fileURLToPath } from "node:url";

/** Where test/slow/setup/check.ts installs them. They are only read, never imported. */
export const REAL_SOURCES = fileURLToPath(new URL("../../.cache/check-sources", import.meta.url));
export const PINS = ["pandas==2.3.3", "polars==2.2.0", "snowflake-snowpark-python==1.56.0", "pyspark==3.5.6"];
