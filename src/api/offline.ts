import { copyFileSync, mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { Place } from "../backends/snowflake/place.js";
import { previewJob } from "../backends/snowflake/preview.js";
import { describeFiles, type ShippedFile } from "../bundle/describe.js";
import { resolveUserPath } from "../config/host.js";
import { makePlan, type Plan } from "../job/plan.js";
import { firstName } from "../job/start.js";
import { badValue } from "../job/values.js";
import { checkBeforeSubmit } from "./check.js";
import type { Context } from "./context.js";
import { gatherContents, maskRequest, prepareRequest, requireApp } from "./prepare.js";
import { type Scope, withScope } from "./scope.js";
import type { SubmitOptions } from "./submit.js";
import { connectionFor, isLocal } from "./target.js";

/** What a submit would do, with secrets masked. */
export interface DryRun {
  name: string;
  app: string;
  args: string[];
  conf: Record<string, string>;
  /** The user's files, by their paths in the job. */
  files: ShippedFile[];
  leftOut: { path: string; rule: string }[];
  /** What they become on the stage. */
  upload: ShippedFile[];
  /** Null for a local job. */
  spec: object | null;
  statements: string[];
}

async function planOffline(options: SubmitOptions, local: boolean, scope: Scope): Promise<Plan> {
  const request = prepareRequest(options, local, scope);
  const contents = await gatherContents(request, "image", scope);
  await checkBeforeSubmit(request, contents, options, scope);
  return makePlan(
    request,
    contents,
    { kind: "image", pythonVersion: request.pythonVersion },
    scope.scratch().path,
    scope,
  );
}

function uploadOf({ bundle: { zip, blobs } }: Plan): (ShippedFile & { source: string })[] {
  const files = [
    ...(zip ? [{ ...zip, key: "job.zip" }] : []),
    ...blobs.map((blob) => ({ ...blob, key: `blobs/${blob.key}` })),
  ];
  return files.map(({ key, bytes, sha256, path }) => ({ path: key, bytes, sha256, source: path }));
}

/** Plans a job, and never connects. */
export function dryRun(options: SubmitOptions, context: Context = {}): Promise<DryRun> {
  return withScope(context, async (scope) => {
    requireApp(options);
    const local = isLocal(options);
    const place = local ? undefined : new Place(connectionFor(options, scope), options.artifactStage);
    const plan = await planOffline(options, local, scope);
    const request = maskRequest(plan.request);
    const name = firstName(request, scope.clock.now(), options.defaultName);
    if (place && !place.pool)
      scope.warn("No compute pool is set; a submit needs --compute-pool, or compute_pool in the connection.");
    return {
      ...{ name, app: request.appName, args: request.args, conf: request.conf },
      files: await describeFiles(plan.contents, scope.signal),
      leftOut: plan.contents.leftOut.map(({ path, rule }) => ({ path, rule })),
      upload: uploadOf(plan).map(({ source: _, ...file }) => file),
      ...(place ? previewJob({ ...plan, request }, place, name) : { spec: null, statements: [] }),
    };
  });
}

/** Writes what a submit would upload into the folder `output`. */
export function packageJob(
  options: SubmitOptions & { output: string },
  context: Context = {},
): Promise<{ output: string; files: ShippedFile[] }> {
  return withScope(context, async (scope) => {
    requireApp(options);
    if (typeof options.output !== "string") throw badValue("output", "a folder to write to", options.output);
    const output = resolveUserPath(options.output, scope.host);
    const upload = uploadOf(await planOffline({ check: "warn", ...options }, false, scope));
    for (const { path, bytes, sha256, source } of upload) {
      const target = join(output, path);
      // As on a stage, a blob's path stands for its content.
      if (path.includes(sha256) && statSync(target, { throwIfNoEntry: false })?.size === bytes) continue;
      mkdirSync(dirname(target), { recursive: true });
      copyFileSync(source, target);
    }
    return { output, files: upload.map(({ source: _, ...file }) => file) };
  });
}
