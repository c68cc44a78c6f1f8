"""Finds the bike-share stations that riders empty, and that the van has to restock."""

import argparse
import sys

from bikeshare import quality, report, sources
from pyspark.sql import SparkSession


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", default="trips.csv", help="a file shipped with --files, or @stage/path")
    parser.add_argument("--stations", default="stations.csv", help="likewise")
    parser.add_argument("--table", default="station_report", help="the table to write, replacing any of that name")
    parser.add_argument("--max-rejected", type=float, default=10, metavar="PERCENT", help="the quality gate")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    spark = SparkSession.builder.getOrCreate()

    stations = sources.read_stations(spark, options.stations)
    trips = quality.mark_faults(sources.read_trips(spark, options.trips), stations)

    tally = quality.count_faults(trips)
    print(tally)
    if tally.accepted + tally.rejected == 0:
        print(f"{options.trips} is empty or missing. Was it shipped with --files?")
    if not tally.passes(options.max_rejected):
        sys.exit(f"Quality gate failed: it needs trips, with at most {options.max_rejected:g}% rejected.")

    report.by_station(quality.accepted(trips), stations).write.mode("overwrite").saveAsTable(options.table)
    print(f"Wrote the table {options.table}:")
    report.neediest_first(spark.table(options.table)).show(truncate=False)


if __name__ == "__main__":
    main()
