import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { env, platform } from "node:process";

/**
 * To build a git dependency, npm runs itself in a temporary clone. Under --global, that second npm is global too, and
 * links the clone where the first is about to unpack, so the install would vanish with the clone (npm/cli#3692).
 * This puts back the empty folder that the first npm had made.
 */
export function undoGlobalLink(clone) {
  const isBuildingGitDependency = env._PACOTE_NO_PREPARE_ !== undefined;
  if (!isBuildingGitDependency || !env.npm_config_global_prefix) return;
  const installed = join(env.npm_config_global_prefix, platform === "win32" ? "" : "lib", "node_modules", "snowsubmit");
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return;
  if (realpathSync(installed) !== realpathSync(clone)) return;
  unlinkSync(installed);
  mkdirSync(installed);
}
