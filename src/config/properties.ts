import { existsSync } from "node:fs";
import { join } from "node:path";
import { Properties, type PropertyNode } from "properties-file/parser";
import { type Host, resolveUserPath } from "./host.js";
import { readTextFile } from "./text-file.js";

export interface Property {
  key: string;
  value: string;
  file: string;
  line: number;
}

/** The format has no trailing comments. */
const UNLESS_COMMENT = /^(?![ \t\f]*[#!]).*/s;

/**
 * The named file, else Spark's defaults file, else nothing. Each key appears once, with its last value.
 * With `warn`, a value in a legacy code page is read as Windows-1252 and reported; without it, it is refused.
 */
export function loadProperties(
  propertiesFile: string | undefined,
  host: Host,
  warn?: (message: string) => void,
): Property[] {
  const file = propertiesFile ?? defaultsFile(host);
  if (file === undefined) return [];
  const text = readTextFile(file, "properties file", { warn, meaningful: UNLESS_COMMENT });
  const properties = new Properties(text).getProperties().map((node) => toProperty(node, file));
  return [...new Map(properties.map((property) => [property.key, property])).values()];
}

function defaultsFile(host: Host): string | undefined {
  const { SPARK_CONF_DIR, SPARK_HOME } = host.env;
  const folder = SPARK_CONF_DIR || (SPARK_HOME && join(SPARK_HOME, "conf"));
  const file = folder && join(resolveUserPath(folder, host), "spark-defaults.conf");
  return file && existsSync(file) ? file : undefined;
}

function toProperty(node: PropertyNode, file: string): Property {
  return { key: node.key, value: trimAsSpark(node.value), file, line: node.startingLineNumber };
}

/** Spark drops spaces and control characters from both ends, but not line breaks. */
function trimAsSpark(value: string): string {
  const characters = [...value];
  const isKept = (character: string) => character > " " || character === "\n" || character === "\r";
  return characters.slice(Math.max(0, characters.findIndex(isKept)), characters.findLastIndex(isKept) + 1).join("");
}
