import { generateKeyPairSync } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { connect, outcome, session, standIn } from "./driver.js";

const keyPair = () =>
  generateKeyPairSync("rsa", {
    modulusLength: 2048,
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  });

test("a password and an MFA code are checked", async () => {
  const sf = await standIn({ tls: true });
  expect(await outcome(connect(sf, { password: "wrong" }))).toBe("390100");
  sf.credentials.passcode = "123456";
  expect(await outcome(connect(sf, { passcode: "000000" }))).toBe("390127");
  await connect(sf, { passcode: "123456" });
  await connect(sf, { password: `${sf.connection.password}123456`, passcodeInPassword: true });
  expect(sf.logins.map(({ error }) => error?.code)).toEqual(["390100", "390127", undefined, undefined]);
});

test("a key pair's signature is verified", async () => {
  const sf = await standIn();
  const { publicKey, privateKey } = keyPair();
  sf.credentials.publicKey = publicKey;
  const login = (key: string) => outcome(connect(sf, { authenticator: "SNOWFLAKE_JWT", privateKey: key }));
  expect(await login(privateKey)).toBe("accepted");
  expect(await login(keyPair().privateKey)).toBe("390144");
});

test.each([
  ["oauthTokens", { authenticator: "OAUTH" }, "390303"],
  ["accessTokens", { authenticator: "PROGRAMMATIC_ACCESS_TOKEN" }, "394400"],
  ["oidcTokens", { authenticator: "WORKLOAD_IDENTITY", workloadIdentityProvider: "OIDC" }, "399999"],
] as const)("only registered %s log in", async (kind, options, code) => {
  const sf = await standIn();
  // The driver sends a workload identity only to hosts that it knows or is told of.
  vi.stubEnv("SNOWFLAKE_WIF_ALLOWED_HOST_SUFFIXES", sf.connection.host);
  onTestFinished(() => void vi.unstubAllEnvs());
  sf.credentials[kind].add("good");
  expect(await outcome(connect(sf, { ...options, token: "good" }))).toBe("accepted");
  expect(await outcome(connect(sf, { ...options, token: "bad" }))).toBe(code);
});

test("client credentials are exchanged for a token", async () => {
  const sf = await standIn({ tls: true });
  const { id, secret } = sf.credentials.oauthClient;
  const options = {
    authenticator: "OAUTH_CLIENT_CREDENTIALS",
    oauthClientId: id,
    oauthTokenRequestUrl: sf.oauthTokenUrl,
  };
  await connect(sf, { ...options, oauthClientSecret: secret });
  expect([...sf.credentials.oauthTokens]).toEqual([sf.logins[0]?.data.TOKEN]);
  await expect(connect(sf, { ...options, oauthClientSecret: "wrong" })).rejects.toThrow();
});

test("an unknown role fails the login, and other unknown names are left unset", async () => {
  const sf = await standIn();
  expect(await outcome(connect(sf, { role: "nobody" }))).toBe("390189");
  const sql = await connect(sf, { database: "none", warehouse: "none" });
  expect(await sql("SELECT CURRENT_DATABASE() AS d, CURRENT_WAREHOUSE() AS w, current_role()")).toEqual([
    { D: null, W: null, "CURRENT_ROLE()": "SUBMITTER" },
  ]);
  expect(await outcome(sql("CREATE STAGE s"))).toBe("090105");
});

test("an expired session token is renewed", async () => {
  const { sf, sql } = await session();
  sf.expire("session token");
  expect(await sql("SELECT 1")).toEqual([{ 1: 1 }]);
  expect(sf.requests.filter(({ kind }) => kind === "renew")).toHaveLength(1);
});

test.each(["master token", "session"] as const)("an expired %s needs a new login", async (what) => {
  const { sf, sql } = await session();
  sf.expire(what);
  await expect(sql("SELECT 1")).rejects.toThrow();
  expect(sf.statements).toEqual([]);
  expect(await (await connect(sf))("SELECT 1")).toHaveLength(1);
});
