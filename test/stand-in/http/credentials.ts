import { createHash, createPublicKey, randomUUID, verify } from "node:crypto";
import { DEFAULTS } from "../account.js";
import { Refusal, UNPUBLISHED_CODE } from "../errors.js";
import { json } from "./exchange.js";

export type LoginData = Record<string, unknown>;

const denied = (code: string, message: string) => new Refusal(code, message, "08001");
const wrongPassword = () => denied("390100", "Incorrect username or password was specified.");

/** What the one user may log in with. A test registers or removes these at any time. */
export class Credentials {
  password = DEFAULTS.password;
  /** When set, a password login needs this MFA code too. */
  passcode: string | undefined;
  /** PEM. */
  publicKey: string | undefined;
  readonly oauthTokens = new Set<string>();
  readonly expiredOauthTokens = new Set<string>();
  readonly accessTokens = new Set<string>();
  readonly oidcTokens = new Set<string>();
  /** What a person has granted in a browser. Each is good once. */
  readonly authorizationCodes = new Set<string>();
  readonly oauthClient = { id: "stand-in-client", secret: "stand-in-client-secret" };

  /** Throws the refusal that Snowflake would send. */
  check(data: LoginData) {
    const token = String(data.TOKEN);
    const user = String(data.LOGIN_NAME ?? "").toUpperCase();
    if (String(data.ACCOUNT_NAME).toLowerCase() !== DEFAULTS.account) throw wrongPassword();
    const authenticator = String(data.AUTHENTICATOR ?? "SNOWFLAKE").toUpperCase();
    const tokenNamesUser = ["OAUTH", "PROGRAMMATIC_ACCESS_TOKEN", "WORKLOAD_IDENTITY"].includes(authenticator);
    if (user !== DEFAULTS.user && !(tokenNamesUser && !user)) throw wrongPassword();
    switch (authenticator) {
      case "SNOWFLAKE":
      case "USERNAME_PASSWORD_MFA":
        return this.checkPassword(data);
      case "SNOWFLAKE_JWT":
        if (this.isValidJwt(token)) return;
        throw denied("390144", "JWT token is invalid.");
      case "OAUTH":
        if (this.expiredOauthTokens.has(token)) throw denied("390318", "OAuth access token expired.");
        if (this.oauthTokens.has(token)) return;
        throw denied("390303", "Invalid OAuth access token.");
      case "PROGRAMMATIC_ACCESS_TOKEN":
        if (this.accessTokens.has(token)) return;
        throw denied("394400", "Programmatic access token is invalid.");
      case "WORKLOAD_IDENTITY":
        if (data.PROVIDER === "OIDC" && this.oidcTokens.has(token)) return;
        throw denied(UNPUBLISHED_CODE, "The workload identity token is invalid.");
      default:
        throw denied(UNPUBLISHED_CODE, `The authenticator ${authenticator} is not enabled.`);
    }
  }

  /** The OAuth token endpoint. The client may be named in the form or by Basic authorization. */
  issueToken(form: URLSearchParams, authorization = "") {
    const client = authorization.startsWith("Basic ")
      ? Buffer.from(authorization.slice("Basic ".length), "base64").toString()
      : `${form.get("client_id")}:${form.get("client_secret")}`;
    if (client !== `${this.oauthClient.id}:${this.oauthClient.secret}`) return json({ error: "invalid_client" }, 401);
    const granted =
      form.get("grant_type") === "authorization_code"
        ? this.authorizationCodes.delete(form.get("code") ?? "")
        : form.get("grant_type") === "client_credentials";
    if (!granted) return json({ error: "invalid_grant" }, 400);
    const token = randomUUID();
    this.oauthTokens.add(token);
    return json({ access_token: token, token_type: "Bearer", expires_in: 600 });
  }

  private checkPassword({ PASSWORD, PASSCODE, EXT_AUTHN_DUO_METHOD }: LoginData) {
    const appended = this.passcode && EXT_AUTHN_DUO_METHOD === "passcode" && PASSCODE === undefined;
    if (PASSWORD !== this.password + (appended ? this.passcode : "")) throw wrongPassword();
    if (this.passcode && !appended && PASSCODE !== this.passcode) {
      throw denied("390127", "Incorrect passcode was specified.");
    }
  }

  private isValidJwt(token: string) {
    const [header, payload, signature] = token.split(".");
    if (!this.publicKey || !payload || !signature) return false;
    const key = createPublicKey(this.publicKey);
    if (!verify("sha256", Buffer.from(`${header}.${payload}`), key, Buffer.from(signature, "base64url"))) return false;
    const { iss, sub, exp } = JSON.parse(Buffer.from(payload, "base64url").toString());
    const fingerprint = createHash("sha256")
      .update(key.export({ type: "spki", format: "der" }))
      .digest("base64");
    const subject = `${DEFAULTS.account.toUpperCase()}.${DEFAULTS.user}`;
    // The Node driver counts in milliseconds, the Python connector in seconds.
    const expiresAt = exp > 1e11 ? exp : exp * 1000;
    return sub === subject && iss === `${subject}.SHA256:${fingerprint}` && expiresAt > Date.now();
  }
}
