import type { Job } from "../facts/job.js";
import { type Query, queryOf, tablesIn } from "../facts/queries.js";
import { type Family, onQuery, onUse, type Verdict } from "./rule.js";
import { onChangedView, VIEW_MAKERS, viewNameOf } from "./views.js";

const SNOWFLAKE_SYNTAX: Record<string, RegExp> = {
  // Not a column or an alias of that name: a condition must follow, and a whole clause precede.
  QUALIFY:
    /(?<!\b(?:SELECT|WHERE|AND|OR|NOT|ON|BY|AS|CASE|WHEN|THEN|ELSE|DISTINCT|HAVING|FROM|JOIN)|[,.(=]) QUALIFY (?!(?:FROM|WHERE|ON|USING|JOIN|IN|AND|OR|AS|LEFT|UNION|HAVING)\b)\(?[\w.]+ ?[(=<>]/i,
  "CONNECT BY": /\bCONNECT BY\b/i,
  "LATERAL FLATTEN": /\b(LATERAL |TABLE ?\( ?)FLATTEN ?\(/i,
  "AT(...)": /\b(AT|BEFORE) ?\( ?(TIMESTAMP|OFFSET|STATEMENT|STREAM) ?=>/i,
  ZEROIFNULL: /(?<![.\w])ZEROIFNULL ?\(/i,
};

/** With passthrough on, `spark.sql` hands its text to Snowflake unread. */
function onSparkSql(test: (query: Query, job: Job) => Exclude<Verdict, true>) {
  return onQuery((query, job) => {
    const verdict = !job.isOn("snowpark.connect.sql.passthrough") && test(query, job);
    return verdict && { ...verdict, isSure: job.setting(undefined) === undefined };
  });
}

export const sql: Family = {
  title: "SQL and views",
  rules: [
    {
      id: "snowflake-sql-in-spark-sql",
      severity: "error",
      message: "`spark.sql` parses Spark's SQL, and this is Snowflake's.",
      fix: "Write it in Spark's SQL, or run it with `SnowflakeSession(spark).sql`.",
      evidence: "guide:snowflake-sql",
      find: onSparkSql(({ code }, job) => {
        const [name] = Object.entries(SNOWFLAKE_SYNTAX).find(([, syntax]) => syntax.test(code)) ?? [];
        if (!name || job.uses(["registry#register"]).some((use) => viewNameOf(use) === name.toLowerCase()))
          return false;
        return { message: `\`spark.sql\` parses Spark's SQL, which has no ${name}.` };
      }),
      bad: 'spark.sql("SELECT * FROM sales QUALIFY row_number() OVER (ORDER BY day) = 1")',
      good: 'spark.sql("SELECT * FROM sales ORDER BY day LIMIT 1")',
    },
    {
      id: "multi-statement-sql",
      severity: "error",
      message: "`spark.sql` takes one statement.",
      fix: "Make one call for each.",
      evidence: "guide:snowflake-sql",
      find: onSparkSql(({ code }) => /; ?[a-z(]/i.test(code) && !/^(SET\b|\?)/i.test(code) && {}),
      bad: 'spark.sql("USE shop; SELECT * FROM sales")',
      good: 'spark.sql("USE shop")\nspark.sql("SELECT * FROM sales")',
    },
    {
      id: "delta-sql",
      severity: "warning",
      message: "OPTIMIZE and VACUUM are Delta's commands, and Spark's parser refuses them.",
      fix: "Remove the statement: Snowflake maintains its tables itself.",
      evidence: "tooling",
      find: onQuery(({ code }) => /^(OPTIMIZE|VACUUM) /i.test(code)),
      bad: 'spark.sql("OPTIMIZE sales ZORDER BY (day)")',
      good: 'spark.sql("SELECT * FROM sales")',
    },
    {
      id: "passthrough-temp-view",
      severity: "warning",
      message: "Snowflake's own SQL cannot see Spark's temporary views.",
      fix: "Set snowpark.connect.temporary.views.create_in_snowflake to true before creating the view.",
      evidence: "guide:snowflake-sql",
      find: onUse(["passthrough#sql"], (use, job) => {
        const query = queryOf(use);
        if (!query || job.isOn("snowpark.connect.temporary.views.create_in_snowflake")) return false;
        const tables: (string | undefined)[] = tablesIn(query);
        return job.uses(VIEW_MAKERS).some((view) => tables.includes(viewNameOf(view)));
      }),
      bad: `from snowflake.snowpark_connect.snowflake_session import SnowflakeSession
df.createOrReplaceTempView("people")
SnowflakeSession(spark).sql("SELECT * FROM people")`,
      good: 'df.createOrReplaceTempView("people")\nspark.sql("SELECT * FROM people")',
    },
    {
      id: "temp-view-rebind",
      severity: "warning",
      message: "An earlier frame reads this view by name, so it will now see the new one, or refer to itself.",
      fix: "Give each step a view name of its own.",
      evidence: "guide:limitations",
      find: onChangedView(VIEW_MAKERS),
      bad: 'df.createOrReplaceTempView("t")\nspark.sql("SELECT * FROM t WHERE id > 1").createOrReplaceTempView("t")',
      good: 'df.createOrReplaceTempView("t")\nspark.sql("SELECT * FROM t WHERE id > 1").createOrReplaceTempView("t2")',
    },
    {
      id: "temp-view-dropped",
      severity: "warning",
      message: "A frame that reads this view is used after the drop, and only then looks the view up.",
      fix: "Drop the view after the frame's last action.",
      evidence: "guide:limitations",
      find: onChangedView(["catalog#dropTempView"]),
      bad: 'people = spark.table("t")\nspark.catalog.dropTempView("t")\npeople.show()',
      good: 'people = spark.table("t")\npeople.show()\nspark.catalog.dropTempView("t")',
    },
  ],
};
