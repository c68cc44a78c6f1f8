"""Sums up the trips that leave each station."""

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F


def _mark_restocks(trips: DataFrame) -> DataFrame:
    """A bike that leaves from one station after it was left at another must have come by van."""
    left_at = F.lag("destination").over(Window.partitionBy("bike_id").orderBy("started_at", "trip_id"))
    return trips.withColumn("restocked", F.when(left_at != F.col("origin"), 1).otherwise(0))


def by_station(trips: DataFrame, stations: DataFrame) -> DataFrame:
    """One row a station, with zeros for one that nobody left from."""
    totals = (
        _mark_restocks(trips)
        .groupBy(F.col("origin").alias("station_id"))
        .agg(F.count("*").alias("trips"), F.sum("minutes").alias("minutes"), F.sum("restocked").alias("restocks"))
    )
    return stations.join(totals, "station_id", "left").fillna(0).drop("station_id")


def neediest_first(report: DataFrame) -> DataFrame:
    return report.orderBy(F.desc("restocks"), "station")
