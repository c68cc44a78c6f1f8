import yauzl from "yauzl";

/** The entries of a zip. An unreadable one has none here; the check and the launcher report it. */
export function zipEntryNames(path: string): Promise<string[]> {
  return new Promise((resolve) => {
    yauzl.open(path, (error, zip) => {
      if (error) return resolve([]);
      const names: string[] = [];
      zip.on("entry", (entry: yauzl.Entry) => names.push(entry.fileName));
      zip.on("error", () => resolve(names));
      zip.on("end", () => resolve(names));
    });
  });
}
