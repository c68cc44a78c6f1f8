import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import type { Fault, StandIn } from "../index.js";
import { connect, executeJob, outcome, session } from "./driver.js";

function failFirstQuery(sf: StandIn, fault: Fault) {
  const faults = [fault];
  sf.fault(({ kind }) => (kind === "query" ? faults.pop() : undefined));
}

test("strings and identifiers are read as Snowflake reads them", async () => {
  const { sql } = await session();
  const rows = await sql(String.raw`SELECT 'a''b\'c\\\n\x41\u00e9\101\z' AS "x""y", $$'\n$$ AS raw /* ; */ -- end`);
  expect(rows).toEqual([{ 'x"y': "a'b'c\\\nAéAz", RAW: "'\\n" }]);
});

test("what is not understood is refused, and has no effect", async () => {
  const { sf, sql } = await session();
  for (const text of ["VACUUM", "SELECT 'open", "SELECT 'a\\'", "CREATE STAGE s; SELECT 1", "CREATE STAGE table"]) {
    expect(await outcome(sql(text)), text).toBe("001003");
  }
  expect(await outcome(sql("SELECT nothing"))).toBe("000904");
  expect(sf.stages).toEqual([]);
});

test("a request ID is run again only after a failure, or in another session", async () => {
  const { sf, sql } = await session();
  const requestId = randomUUID();
  sf.withhold("CREATE SERVICE");
  expect(await outcome(sql(executeJob("j"), { requestId }))).toBe("003001");
  sf.grant("CREATE SERVICE");
  expect(await sql(executeJob("j"), { requestId })).toEqual(await sql(executeJob("j"), { requestId }));
  expect(await outcome((await connect(sf))(executeJob("j"), { requestId }))).toBe("002002");
  expect(sf.executions("j")).toBe(1);
});

test.each<Fault>([
  { type: "reset", when: "after" },
  { type: "status", status: 503, when: "after" },
  { type: "status", status: 429 },
  { type: "hang" },
])("the driver's retry after %j starts one job", async (fault) => {
  const { sf } = await session();
  const sql = await connect(sf, { timeout: 1000 });
  failFirstQuery(sf, fault);
  await sql(executeJob("j"));
  expect(sf.requests.filter(({ kind }) => kind === "query").length).toBeGreaterThan(1);
  expect(sf.statements).toHaveLength(1);
});

test.each([
  ["before", 0],
  ["after", 1],
] as const)("a refusal %s the effect leaves %i jobs", async (when, count) => {
  const { sf, sql } = await session();
  failFirstQuery(sf, { type: "refuse", code: "000603", message: "Internal error", when });
  expect(await outcome(sql(executeJob("j")))).toBe("000603");
  expect(sf.jobs).toHaveLength(count);
});

test("a statement in progress is polled for", async () => {
  const { sf, sql } = await session();
  sf.controls.inProgressReplies = 2;
  expect(await sql("SELECT 1 AS one")).toEqual([{ ONE: 1 }]);
  expect(sf.requests.filter(({ kind }) => kind === "result")).toHaveLength(2);
});

test("SHOW filters by pattern, scope, prefix and page", async () => {
  const { sf, sql } = await session();
  for (const name of ["a_1", "ab1", "b", "public.a_2"]) await sql(executeJob(name));
  const names = async (text: string) => (await sql(text)).map(({ name }) => name);
  expect(await names("SHOW JOB SERVICES LIKE 'a_%'")).toEqual(["AB1", "A_1"]);
  expect(await names("SHOW SERVICES LIKE 'a\\\\_%' IN COMPUTE POOL spark_pool")).toEqual(["A_1", "A_2"]);
  expect(await names("SHOW JOB SERVICES IN SCHEMA analytics.jobs STARTS WITH 'a'")).toEqual([]);
  expect(await names("SHOW JOB SERVICES IN SCHEMA STARTS WITH 'A' LIMIT 1 FROM 'AB1'")).toEqual(["A_1"]);
  expect(await names("SHOW SCHEMAS LIKE 'jobs' IN DATABASE analytics")).toEqual(["JOBS"]);
  expect(await names("SHOW DATABASES")).toEqual(["ANALYTICS"]);
  expect(await names("SHOW COMPUTE POOLS")).toEqual(["SPARK_POOL"]);
  expect(await names("SHOW WAREHOUSES")).toEqual(["COMPUTE_WH"]);
  sf.withhold("WAREHOUSE USAGE");
  expect(await names("SHOW WAREHOUSES")).toEqual([]);
});
