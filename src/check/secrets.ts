const SECRET_WORD = String.raw`(?:secret|passw(?:or)?d|pwd|token|credential|private.?key|access.?key|api.?key|account\.key|\bsas\b|\bsig\b)`;

/** Each matches the secret alone. */
const SECRETS = [
  // "db.password", "value"   password="value"   "token": "value"
  new RegExp(String.raw`(?<=${SECRET_WORD}[\w.-]{0,120}["']?\]? {0,40}[,:=] {0,40}[rfb]?(["']))(?:\\.|(?!\1).)+`, "gi"),
  // password=value inside an address or a statement
  new RegExp(String.raw`(?<=${SECRET_WORD}[\w.-]{0,120}=)[^\s"'&;,)]+`, "gi"),
  // scheme://user:value@host
  /(?<=:\/\/[^\s/:@]{1,120}:)[^\s@"']+(?=@)/g,
];
const HAS_SECRET = new RegExp(`${SECRET_WORD}|://`, "i");

/** Hides what looks like a secret in a line of code. The line keeps its length, so columns still hold. */
export function maskSecrets(line: string): string {
  if (!HAS_SECRET.test(line)) return line;
  return SECRETS.reduce((text, secret) => text.replace(secret, (value) => "*".repeat([...value].length)), line);
}
