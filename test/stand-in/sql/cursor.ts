import { syntaxError, type Token, tokenize } from "./tokenizer.js";

const RESERVED = new Set(
  `ALL ALTER AND ANY AS BETWEEN BY CHECK COLUMN CONNECT CREATE CURRENT DELETE DISTINCT DROP ELSE EXISTS FOLLOWING FOR
  FROM GRANT GROUP HAVING ILIKE IN INCREMENT INSERT INTERSECT INTO IS LIKE MINUS NOT NULL OF ON OR ORDER QUALIFY REGEXP
  REVOKE RLIKE ROW ROWS SAMPLE SELECT SET SOME START TABLE TABLESAMPLE THEN TO TRIGGER UNION UNIQUE UPDATE VALUES
  WHENEVER WHERE WITH`.split(/\s+/),
);

/** Reads one statement's tokens from left to right; anything unexpected is a syntax error. */
export class Cursor {
  private readonly tokens: Token[];
  private index = 0;

  constructor(private readonly sql: string) {
    this.tokens = tokenize(sql);
  }

  get next() {
    return this.tokens[this.index] as Token;
  }

  get atName() {
    return this.next.kind === "quoted" || (this.next.kind === "word" && !RESERVED.has(this.next.value));
  }

  fail(): never {
    throw syntaxError(this.sql, this.next.offset, this.next.text);
  }

  /** Whether these space-separated keywords and symbols come next. */
  at(phrase: string) {
    return phrase.split(" ").every((value, ahead) => {
      const token = this.tokens[this.index + ahead];
      return token?.value === value && (token.kind === "word" || token.kind === "symbol");
    });
  }

  /** Takes the first of the phrases that comes next. */
  accept(...phrases: string[]) {
    const phrase = phrases.find((candidate) => this.at(candidate));
    if (phrase) this.index += phrase.split(" ").length;
    return phrase;
  }

  expect(...phrases: string[]) {
    return this.accept(...phrases) ?? this.fail();
  }

  take(...kinds: Token["kind"][]) {
    if (!kinds.includes(this.next.kind)) this.fail();
    return (this.tokens[this.index++] as Token).value;
  }

  string = () => this.take("string");
  number = () => Number(this.take("number"));
  boolean = () => this.expect("TRUE", "FALSE") === "TRUE";
  identifier = () => (this.atName ? this.take("word", "quoted") : this.fail());
  name = () => this.list(this.identifier, ".");

  list<T>(read: () => T, separator = ",") {
    const items = [read()];
    while (this.accept(separator)) items.push(read());
    return items;
  }

  parenthesized<T>(read: () => T) {
    this.expect("(");
    const value = read();
    this.expect(")");
    return value;
  }

  /** `KEY = value` pairs in any order, each at most once. */
  properties<R extends Record<string, () => unknown>>(readers: R) {
    const found: Record<string, unknown> = {};
    for (;;) {
      const key = this.accept(...Object.keys(readers).filter((name) => !(name in found)));
      if (!key) return found as { [K in keyof R]?: ReturnType<R[K]> };
      this.expect("=");
      found[key] = readers[key]?.();
    }
  }

  /** Called before a statement has any effect. */
  end() {
    this.accept(";");
    if (this.next.kind !== "end") this.fail();
  }
}

/** Resolves a name that arrives as text, such as a login parameter or a function's argument. */
export function parseName(text: string) {
  const cursor = new Cursor(text);
  const name = cursor.name();
  cursor.end();
  return name;
}
