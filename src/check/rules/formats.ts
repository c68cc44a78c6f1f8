import type { Job } from "../facts/job.js";
import type { Transfer } from "../facts/transfers.js";
import { chainOf } from "../flow/lineage.js";
import { exactText } from "../flow/values.js";
import { anyOf, type Family, onQuery, onTransfer, onUse, WARNING } from "./rule.js";

const UNSUPPORTED = /^(avro|orc|delta|hudi|kafka|binaryfile)$/;
const SUPPORTED =
  /^(csv|json|parquet|text|xml|jdbc|iceberg|snowflake|net\.snowflake\.spark\.snowflake|org\.neo4j\.spark\.datasource)$/;

export const isCsvOrJson = ({ format, target }: Transfer) => target === "files" && /^(csv|json)$/.test(format ?? "");

function unsupported(format: string, isTable: boolean, job: Job) {
  // Until 1.40 a Delta table was silently made as another kind, and only one source names the last three.
  const isSure = /^(avro|orc)$/.test(format) || (format === "delta" && !(isTable && job.since("1.40") === false));
  return { isSure, message: `Snowpark Connect neither reads nor writes the ${format} format.` };
}

/** The `coalesce(1)` or `repartition(1)` that a write follows. */
function shrinkingOf({ frame }: Transfer) {
  const [last] = chainOf(frame);
  return last && /#(coalesce|repartition)$/.test(last.id) && exactText(last.args[0]) === "1" ? last : undefined;
}

const isNativeTable = ({ target, format, formatUse, use, isComplete }: Transfer) =>
  target === "table" && isComplete && format !== "iceberg" && (format !== undefined || formatUse === use);

const EMULATION = "snowpark.connect.sql.emulatePartitionOverwritesForSnowflakeTables";
const mentionsIceberg = (job: Job) =>
  job.settings.some(({ key, value }) => /iceberg/i.test(`${key} ${value}`)) ||
  job.transfers.some(({ format }) => format === "iceberg");

export const formats: Family = {
  title: "Formats and writes",
  rules: [
    {
      id: "unsupported-format",
      severity: "error",
      message: "Snowpark Connect neither reads nor writes Avro, ORC, Delta, Hudi, Kafka or binary files.",
      fix: "Use Parquet or Iceberg, or load the data into a table first.",
      evidence: "guide:file-io-previous",
      find: anyOf(
        onTransfer(
          ({ format = "", formatUse, target }, job) =>
            UNSUPPORTED.test(format) && { at: formatUse, ...unsupported(format, target === "table", job) },
        ),
        onQuery(({ code }, job) => {
          const [, created, read] = /^CREATE .*?\bUSING (\w+)|\b(?:FROM|JOIN) (\w+)\.`/i.exec(code) ?? [];
          const format = (created ?? read ?? "").toLowerCase();
          // A schema may be named like a format, so a name after FROM proves less.
          return UNSUPPORTED.test(format) && { ...unsupported(format, true, job), ...(read && WARNING) };
        }),
      ),
      bad: 'events = spark.read.format("avro").load("@raw/events/")',
      good: 'events = spark.read.parquet("@raw/events/")',
    },
    {
      id: "unknown-format",
      severity: "warning",
      message: "Snowpark Connect loads no custom data sources.",
      fix: "Use csv, json, parquet, text, xml, jdbc or iceberg, or load the data into a table first.",
      evidence: "source",
      find: onTransfer(
        ({ format, formatUse }) =>
          !!format && !SUPPORTED.test(format) && !UNSUPPORTED.test(format) && { at: formatUse },
      ),
      bad: 'orders = spark.read.format("mongodb").load()',
      good: 'orders = spark.read.table("orders")',
    },
    {
      id: "xml-write",
      severity: "error",
      message: "XML can be read, but not written.",
      fix: "Write another format.",
      evidence: "guide:file-io-previous",
      find: onTransfer(({ isWrite, format, formatUse }) => isWrite && format === "xml" && { at: formatUse }),
      bad: 'df.write.format("xml").save("@out/people/")',
      good: 'df.write.format("json").save("@out/people/")',
    },
    {
      id: "xml-in-sql",
      severity: "error",
      message: "SQL cannot read XML files by path.",
      fix: "Read them with `spark.read`, and register a view.",
      evidence: "guide:file-io-previous",
      find: onQuery(({ code, text }) => /\b(FROM|JOIN) xml\.`/i.test(code) && /xml\.`[^`]*[/@\0]/i.test(text)),
      bad: 'spark.sql("SELECT * FROM xml.`@raw/books/`")',
      good: 'spark.read.format("xml").option("rowTag", "book").load("@raw/books/")',
    },
    {
      id: "save-mode-ignore",
      severity: "error",
      message:
        "The `ignore` mode raises for text files, and for CSV and JSON before 1.51. For Parquet it may add files.",
      fix: "Test for the output first, and write with another mode.",
      evidence: "guide:file-io-previous",
      find: onTransfer((write, job) => {
        const { mode, target, format } = write;
        if (mode?.text !== "ignore" || target !== "files" || (isCsvOrJson(write) && job.since("1.51"))) return false;
        return { at: mode.use, isSure: format === "text" || (isCsvOrJson(write) && job.since("1.51") === false) };
      }),
      bad: 'df.write.mode("ignore").text("@out/names/")',
      good: 'df.write.mode("overwrite").text("@out/names/")',
    },
    {
      id: "save-mode-default",
      severity: "hint",
      message: "With the default mode, a write over existing files may append before 1.51, where Spark raises.",
      fix: "State the mode: `overwrite` or `append`.",
      evidence: "guide:file-io-previous",
      find: onTransfer((write, job) => {
        const isDefault = write.mode ? write.mode.text?.startsWith("error") : write.isComplete;
        return write.isWrite && write.target === "files" && isDefault && !(isCsvOrJson(write) && job.since("1.51"));
      }),
      bad: 'df.write.parquet("@out/people/")',
      good: 'df.write.mode("overwrite").parquet("@out/people/")',
    },
    {
      id: "single-file-output",
      severity: "warning",
      message: "This gives one CSV or JSON file before 1.51, and from then on it may give several.",
      fix: "Accept several files, or write Parquet or text after `coalesce(1)`.",
      evidence: "guide:file-io-migrate",
      find: onTransfer((write, job) => {
        if (!write.isWrite || write.target !== "files") return false;
        const shrinking = shrinkingOf(write);
        if (shrinking?.id === "frame#repartition" && !job.isOn("snowflake.repartition.for.writes")) {
          return { at: shrinking, message: "`repartition(1)` does not set the number of files that Snowflake writes." };
        }
        const at = shrinking ?? (write.options.get("single") ?? write.options.get("snowflake_max_file_size"))?.use;
        return at && isCsvOrJson(write) && job.since("1.51") !== false && { at };
      }),
      bad: 'df.coalesce(1).write.csv("@out/report/")',
      good: 'df.coalesce(1).write.parquet("@out/report/")',
    },
    {
      id: "bucketing",
      severity: "warning",
      message: "Buckets are ignored, and from 1.51 CSV and JSON writes refuse them.",
      fix: "Remove the call. A clustering key does the same for a table.",
      evidence: "guide:limitations",
      find: onUse(["writer#bucketBy", "writer#sortBy"]),
      bad: 'df.write.bucketBy(8, "id").saveAsTable("people")',
      good: 'df.write.saveAsTable("people")',
    },
    {
      id: "table-partitioning",
      severity: "error",
      message: "Snowflake's own tables have no partition columns. From 1.33, creating one through `writeTo` raises.",
      fix: "Write an Iceberg table, or drop the partitions and set a clustering key.",
      evidence: "guide:iceberg",
      find: onTransfer((write, job) => {
        const at = write.step("partitionBy") ?? write.step("partitionedBy");
        const creates = /^tableWriter#create/.test(write.use.id) && job.since("1.33") !== false;
        // In a catalog-linked database a table is Iceberg without saying so, and only a qualified name can be there.
        const isPlain = /^\w+$/.test(exactText(write.use.steps?.[0]?.args[0]) ?? "") && !mentionsIceberg(job);
        return at && isNativeTable(write) && { at, isSure: creates && isPlain };
      }),
      bad: 'df.writeTo("people").partitionedBy(df.name).create()',
      good: 'df.writeTo("people").using("iceberg").partitionedBy(df.name).create()',
    },
    {
      id: "partition-overwrite",
      severity: "warning",
      message: "Snowflake's own tables have no partitions to overwrite.",
      fix: `Use \`overwrite(condition)\`, or set ${EMULATION}.`,
      evidence: "guide:limitations",
      find: (job) =>
        job.isOn(EMULATION) || mentionsIceberg(job)
          ? []
          : anyOf(
              onUse(["tableWriter#overwritePartitions"]),
              onQuery(({ code }) => /\bINSERT OVERWRITE (TABLE )?\S+ PARTITION\b/i.test(code)),
            )(job),
      bad: 'df.writeTo("people").overwritePartitions()',
      good: 'df.writeTo("people").overwrite(F.col("name") == "Ada")',
    },
    {
      id: "partition-columns-in-files",
      severity: "hint",
      message: "The partition columns are written inside the files too, where Spark leaves them out.",
      fix: "Make sure that the files' readers expect them.",
      evidence: "guide:file-io-previous",
      find: onTransfer(({ target, step }) => target === "files" && step("partitionBy") && { at: step("partitionBy") }),
      bad: 'df.write.partitionBy("name").parquet("@out/people/")',
      good: 'df.write.parquet("@out/people/")',
    },
    {
      id: "jdbc-source",
      severity: "warning",
      message: "JDBC needs the driver's JAR and external access, and Snowflake lists only a few databases.",
      fix: "Pass --jars and --external-access-integrations, or load the data into a table first.",
      evidence: "guide:jdbc",
      find: onTransfer(({ format, formatUse }, { input }) => format === "jdbc" && !input.local && { at: formatUse }),
      bad: 'orders = spark.read.jdbc("jdbc:postgresql://db.example.com/shop", "orders")',
      good: 'orders = spark.read.table("orders")',
    },
    {
      id: "iceberg-sql-extension",
      severity: "warning",
      message: "Time travel in SQL needs Iceberg's extension.",
      fix: "Set spark.sql.extensions to org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions.",
      evidence: "guide:iceberg",
      find: onQuery(({ code }, job) => {
        const extensions = job.setting("spark.sql.extensions");
        return (
          /\b(VERSION|TIMESTAMP) AS OF\b/i.test(code) && !(extensions && /iceberg/i.test(extensions.value ?? "iceberg"))
        );
      }),
      bad: 'spark.sql("SELECT * FROM sales VERSION AS OF 42")',
      good: {
        code: 'spark.sql("SELECT * FROM sales VERSION AS OF 42")',
        conf: { "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions" },
      },
    },
    {
      id: "iceberg-path-load",
      severity: "warning",
      message: "An Iceberg table is loaded by its name, not by its location.",
      fix: "Register the table in Snowflake, and pass its name.",
      evidence: "guide:iceberg",
      find: onTransfer(
        ({ format, isWrite, paths }) => format === "iceberg" && !isWrite && paths.some((path) => path.includes("/")),
      ),
      bad: 'sales = spark.read.format("iceberg").load("s3://lake/sales")',
      good: 'sales = spark.read.format("iceberg").load("lake.public.sales")',
    },
  ],
};
