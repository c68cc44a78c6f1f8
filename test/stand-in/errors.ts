/** A refusal that travels to the driver as Snowflake's `success: false` reply. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly sqlState = "22000",
  ) {
    super(message);
  }
}

/** Given where Snowflake's code is not published, so that no client comes to rely on a guess. */
export const UNPUBLISHED_CODE = "399999";

export const compilationError = (code: string, text: string, sqlState = "42000") =>
  new Refusal(code, `SQL compilation error:\n${text}`, sqlState);

export const notFound = (kind: string, name: string) =>
  compilationError("002003", `${kind} '${name}' does not exist or not authorized.`, "02000");

export const alreadyExists = (name: string) => compilationError("002002", `Object '${name}' already exists.`, "42710");

export const notPermitted = (kind: string, name: string) =>
  new Refusal("003001", `SQL access control error:\nInsufficient privileges to operate on ${kind} '${name}'`, "42501");

export const invalidSpec = (text: string) => new Refusal("395018", `Invalid spec: ${text}`, "22023");
