import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const EXAMPLE = fileURLToPath(new URL("../examples/bike-share", import.meta.url));
export const [TRIPS, STATIONS] = [join(EXAMPLE, "data/trips.csv"), join(EXAMPLE, "data/stations.csv")];

/** The end of a command line that runs the example. */
export const example = (trips = TRIPS) => ["--files", `${trips},${STATIONS}`, join(EXAMPLE, "main.py")];

function readCsv(path: string) {
  const cells = (line: string) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replaceAll('"', ""));
  return readFileSync(path, "utf8").trim().split("\n").slice(1).map(cells);
}

/** What the example must report, worked out from the CSV files with no Spark. */
export function expectedReport() {
  const stations = readCsv(STATIONS);
  const known = new Set(stations.map(([id]) => id));
  const all = readCsv(TRIPS)
    .map(([id, bike, start = "", minutes, from, to]) => ({ id, bike, start, minutes: Number(minutes), from, to }))
    .sort((a, b) => a.start.localeCompare(b.start));
  const trips = all.filter(({ id, start, minutes, from, to }, index) => {
    const readable = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(start) && minutes >= 1 && minutes <= 240;
    return readable && known.has(from) && known.has(to) && all.findIndex((trip) => trip.id === id) === index;
  });
  const cameByVan = trips.filter(({ bike, from }, index) => {
    const previous = trips.slice(0, index).findLast((trip) => trip.bike === bike);
    return previous !== undefined && previous.to !== from;
  });
  const rows = stations
    .map(([id, station = "", district]) => {
      const leaving = trips.filter(({ from }) => from === id);
      const minutes = leaving.reduce((sum, trip) => sum + trip.minutes, 0);
      const restocks = cameByVan.filter(({ from }) => from === id).length;
      return { station, district, trips: leaving.length, minutes, restocks };
    })
    .sort((a, b) => b.restocks - a.restocks || (a.station < b.station ? -1 : 1));
  return { accepted: trips.length, rejected: all.length - trips.length, rows };
}

/** The same, read from what the example printed. */
export function printedReport(stdout: string) {
  const [, accepted, rejected] = /Accepted (\d+) trips and rejected (\d+)/.exec(stdout) ?? [];
  const table = stdout.split("\n").filter((line) => line.startsWith("|"));
  const [names = [], ...lines] = table.map((line) =>
    line
      .slice(1, -1)
      .split("|")
      .map((cell) => cell.trim()),
  );
  const rows = lines.map((cells) =>
    Object.fromEntries(cells.map((cell, index) => [names[index], /^\d+$/.test(cell) ? Number(cell) : cell])),
  );
  return { accepted: Number(accepted), rejected: Number(rejected), rows };
}
