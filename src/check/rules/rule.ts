import type { Job } from "../facts/job.js";
import type { Query } from "../facts/queries.js";
import type { Setting } from "../facts/settings.js";
import type { Transfer } from "../facts/transfers.js";
import type { Use } from "../flow/values.js";
import { type Place, placeOf } from "../place.js";
import type { CheckInput, Severity } from "../types.js";

/** A small job. Plain text is an app's code, in which `spark`, a frame `df` and the functions `F` are at hand. */
export type Example =
  | string
  | (Partial<Pick<CheckInput, "serverVersion" | "hasExternalAccess">> & {
      code?: string;
      conf?: Record<string, string>;
      /** By the archive's name, its files. One that is named `*.whl` goes to --wheel-files. */
      archives?: Record<string, Record<string, string>>;
      requirements?: string;
      requirementsMode?: "pypi";
    });

export interface Report {
  place: Place;
  /** An error that may never happen is reported as a warning. */
  isSure?: boolean;
  /** These replace the rule's own. */
  severity?: Severity;
  message?: string;
  fix?: string;
}

/** Where the claim comes from: the PySpark client or Python itself, or what only Snowflake could confirm. */
export type Evidence = "client" | "python" | "source" | "notes" | "tooling" | `guide:${string}`;

export interface Rule {
  id: string;
  /** The highest that it reports. */
  severity: Severity;
  /** Why it matters. */
  message: string;
  /** What to write instead. */
  fix: string;
  evidence: Evidence;
  find: Finder;
  /** Absent where the fault cannot be written down as text. */
  bad?: Example;
  good?: Example;
}

export interface Family {
  title: string;
  rules: Rule[];
}

export type Finder = (job: Job) => Report[];

/** Nothing, a plain yes, or the details. `at` moves the finding to another call. */
export type Verdict = boolean | undefined | (Partial<Report> & { at?: Use });

function finder<Subject>(subjects: (job: Job) => Subject[], locate: (subject: Subject) => Report) {
  return (test: (subject: Subject, job: Job) => Verdict | Verdict[]): Finder =>
    (job) => {
      const reports: Report[] = [];
      for (const subject of subjects(job)) {
        const verdicts = test(subject, job);
        if (!verdicts) continue;
        for (const verdict of Array.isArray(verdicts) ? verdicts : [verdicts]) {
          if (!verdict) continue;
          const { place, isSure } = locate(subject);
          const { at, ...details } = verdict === true ? ({} as Exclude<Verdict, boolean | undefined>) : verdict;
          const holds = [isSure, at?.isSure, details.isSure].every((part) => part !== false);
          reports.push({ place: at ? placeOf(at) : place, ...details, isSure: holds });
        }
      }
      return reports;
    };
}

const atUse = (use: Use) => ({ place: placeOf(use), isSure: use.isSure });

export function onUse(ids: string[] | RegExp, test: (use: Use, job: Job) => Verdict | Verdict[] = () => true): Finder {
  return finder((job) => job.uses(ids), atUse)(test);
}

export const onTransfer = finder<Transfer>(
  (job) => job.transfers,
  ({ use, formatUse }) => ({ ...atUse(use), isSure: use.isSure && formatUse.isSure }),
);
export const onQuery = finder<Query>(
  (job) => job.queries,
  ({ use }) => atUse(use),
);
export const onSetting = finder<Setting>(
  (job) => job.settings,
  ({ place, use }) => ({ place, isSure: use?.isSure }),
);

export function anyOf(...finders: Finder[]): Finder {
  return (job) => finders.flatMap((find) => find(job));
}

export const WARNING = { severity: "warning" } as const;
export const HINT = { severity: "hint" } as const;
