import type { Pool } from "../account.js";
import type { Context } from "./context.js";
import type { Cursor } from "./cursor.js";
import { show } from "./show.js";
import { instant, type Row, table } from "./values.js";

const COLUMNS = `name state min_nodes max_nodes instance_family num_services num_jobs auto_suspend_secs auto_resume
  active_nodes idle_nodes target_nodes created_on resumed_on updated_on owner comment is_exclusive application`;

function poolRow({ account }: Context, name: string, pool: Pool): Row {
  const live = account.jobs.filter((job) => job.clauses.pool === name && job.endedAt === undefined);
  return {
    name,
    state: pool.state,
    min_nodes: 1,
    max_nodes: 1,
    instance_family: pool.family,
    num_services: 0,
    num_jobs: live.length,
    auto_suspend_secs: 3600,
    auto_resume: String(pool.autoResume),
    active_nodes: pool.state === "ACTIVE" ? 1 : 0,
    idle_nodes: pool.state === "IDLE" ? 1 : 0,
    target_nodes: pool.state === "SUSPENDED" ? 0 : 1,
    created_on: instant(account.createdAt),
    updated_on: instant(account.createdAt),
    owner: "ACCOUNTADMIN",
    is_exclusive: "false",
    error_code: pool.full && live.length > 0 ? "392508" : "",
    status_message: pool.full && live.length > 0 ? "Compute pool has reached the maximum node limit." : "",
  };
}

export function describePool(cursor: Cursor, context: Context) {
  const name = cursor.identifier();
  cursor.end();
  const pool = context.pool(name);
  context.account.demand("POOL MONITOR", "compute_pool", name);
  return table(`${COLUMNS} budget error_code status_message placement_group`, [poolRow(context, name, pool)]);
}

export function showPools(cursor: Cursor, context: Context) {
  const { account } = context;
  const visible = account.holds("POOL USAGE") || account.holds("POOL MONITOR") ? [...account.pools] : [];
  const rows = visible.map(([name, pool]) => poolRow(context, name, pool));
  return show(cursor, context, [], COLUMNS, rows);
}
