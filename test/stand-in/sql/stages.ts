import { alreadyExists, compilationError, notFound } from "../errors.js";
import { Stage, type StageLocation, type StageSettings } from "../stages/stage.js";
import { type Context, type ObjectName, qualified } from "./context.js";
import { type Cursor, parseName } from "./cursor.js";
import { show } from "./show.js";
import { instant, status, table } from "./values.js";

/** Those that exist for this session, whatever its grants. Its temporary stages come first, as they hide the others. */
function existingStages({ account, session }: Context) {
  const live = account.stages.filter((stage) => !stage.dropped);
  return [...live.filter((stage) => stage.sessionId === session.id), ...live.filter((stage) => !stage.temporary)];
}

const sameName = (name: ObjectName) => (stage: Stage) => qualified(stage) === qualified(name);

function isVisible({ account }: Context, stage: Stage) {
  return stage.temporary || account.holds("STAGE READ") || account.holds("STAGE WRITE");
}

export function findStage(context: Context, parts: string[]) {
  const name = context.resolve(parts);
  const stage = existingStages(context).find(sameName(name));
  if (!stage || !isVisible(context, stage)) throw notFound("Stage", qualified(name));
  return stage;
}

/** Resolves `@db.schema.stage/path`. A session owns its temporary stages, so they need no grant. */
export function locate(context: Context, text: string, grant: "STAGE READ" | "STAGE WRITE"): StageLocation {
  const [, name, path = ""] = /^@((?:"(?:[^"]|"")*"|[^/"])+)(?:\/(.*))?$/s.exec(text) ?? [];
  if (!name || path.split("/").includes("..")) throw compilationError("001003", `invalid stage location '${text}'.`);
  const stage = findStage(context, parseName(name));
  if (!stage.temporary) context.account.demand(grant, "stage", stage.name);
  return { stage, path };
}

export function createStage(cursor: Cursor, context: Context) {
  const replace = cursor.accept("OR REPLACE");
  const temporary = Boolean(cursor.accept("TEMPORARY", "TEMP"));
  cursor.expect("STAGE");
  const lenient = !replace && cursor.accept("IF NOT EXISTS");
  const parts = cursor.name();
  const { ENCRYPTION, DIRECTORY, COMMENT } = cursor.properties({
    ENCRYPTION: () => cursor.parenthesized(() => cursor.properties({ TYPE: cursor.string }).TYPE?.toUpperCase()),
    DIRECTORY: () => cursor.parenthesized(() => cursor.properties({ ENABLE: cursor.boolean }).ENABLE),
    COMMENT: cursor.string,
  });
  cursor.end();
  if (ENCRYPTION !== undefined && ENCRYPTION !== "SNOWFLAKE_FULL" && ENCRYPTION !== "SNOWFLAKE_SSE") {
    throw compilationError("001008", `invalid value [${ENCRYPTION}] for parameter 'TYPE'`, "22023");
  }
  const { account, session } = context;
  const name = context.resolve(parts);
  if (!temporary) account.demand("CREATE STAGE", "schema", name.schema);
  const existing = existingStages(context).find((stage) => stage.temporary === temporary && sameName(name)(stage));
  if (existing && lenient) return status(`${name.name} already exists, statement succeeded.`);
  if (existing && !replace) throw alreadyExists(qualified(name));
  if (existing) existing.dropped = true;
  const sessionId = temporary ? session.id : undefined;
  const settings: StageSettings = {
    encryption: ENCRYPTION,
    directory: DIRECTORY,
    comment: COMMENT,
    owner: session.role,
    sessionId,
  };
  account.stages.push(new Stage(account.folder, name, settings));
  return status(`Stage area ${name.name} successfully created.`);
}

export function describeStage(cursor: Cursor, context: Context) {
  const name = cursor.name();
  cursor.end();
  const { settings } = findStage(context, name);
  const rows = [
    ["STAGE_FILE_FORMAT", "TYPE", "String", "CSV", "CSV"],
    ["STAGE_LOCATION", "URL", "String", "", ""],
    ["DIRECTORY", "ENABLE", "Boolean", String(settings.directory ?? false), "false"],
  ];
  const { columns } = table("parent_property property property_type property_value property_default", []);
  return { columns, rows: rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]]))) };
}

export function showStages(cursor: Cursor, context: Context) {
  const rows = existingStages(context)
    .filter((stage) => isVisible(context, stage))
    .map((stage) => ({
      created_on: instant(stage.createdAt),
      name: stage.name,
      database_name: stage.database,
      schema_name: stage.schema,
      url: "",
      has_credentials: "N",
      has_encryption_key: "N",
      owner: stage.settings.owner,
      comment: stage.settings.comment ?? "",
      type: stage.temporary ? "INTERNAL TEMPORARY" : stage.masterKey ? "INTERNAL" : "INTERNAL NO CSE",
      owner_role_type: "ROLE",
      directory_enabled: stage.settings.directory ? "Y" : "N",
    }));
  const columns = `created_on name database_name schema_name url has_credentials has_encryption_key owner comment region
    type cloud notification_channel storage_integration endpoint owner_role_type directory_enabled`;
  return show(cursor, context, ["ACCOUNT", "DATABASE", "SCHEMA"], columns, rows);
}
