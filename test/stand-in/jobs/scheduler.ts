import type { Account, Pool } from "../account.js";
import { sleep } from "../clock.js";
import type { Job } from "./job.js";

const POLL_MS = 10;

async function resume(account: Account, pool: Pool) {
  pool.state = "STARTING";
  await sleep(pool.resumeMs, account.closing.signal);
  pool.state = "ACTIVE";
}

async function run(account: Account, job: Job, pool: Pool) {
  const { script = () => job.start() } = account;
  // Only closing the stand-in interrupts a resume.
  if (pool.state === "SUSPENDED") resume(account, pool).catch(() => {});
  while (pool.full || !["ACTIVE", "IDLE", "RESIZING"].includes(pool.state)) {
    job.pending(
      pool.full ? "Unschedulable due to insufficient resources" : "Compute pool node(s) are being provisioned",
    );
    await job.sleep(POLL_MS);
  }
  await script(job);
}

/** Waits for room in the pool, then hands the job to the script. With no script it runs until a test ends it. */
export function schedule(account: Account, job: Job, pool: Pool) {
  run(account, job, pool).catch((error) => {
    if (job.signal.aborted && error === job.signal.reason) return;
    account.failures.push(error);
    job.end("INTERNAL_ERROR");
  });
}
