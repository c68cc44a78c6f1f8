/** Compares dotted numbers; a part that is missing counts as 0. */
export function compareVersions(left: string, right: string): number {
  const [ours, theirs] = [left.split("."), right.split(".")];
  for (let index = 0; index < Math.max(ours.length, theirs.length); index++) {
    const difference = (Number.parseInt(ours[index] ?? "", 10) || 0) - (Number.parseInt(theirs[index] ?? "", 10) || 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
