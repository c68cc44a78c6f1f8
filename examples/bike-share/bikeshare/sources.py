"""Reads the CSV files as text, so that a bad value becomes a counted fault and not a failed read."""

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F


def _read_text_columns(spark: SparkSession, path: str, columns: list[str]) -> DataFrame:
    return spark.read.csv(path, header=True, schema=", ".join(f"{name} STRING" for name in columns))


def read_stations(spark: SparkSession, path: str) -> DataFrame:
    return _read_text_columns(spark, path, ["station_id", "station", "district"])


def read_trips(spark: SparkSession, path: str) -> DataFrame:
    """A time or a duration that cannot be read is null."""
    trips = _read_text_columns(spark, path, ["trip_id", "bike_id", "started_at", "minutes", "origin", "destination"])
    return trips.withColumns(
        {"started_at": F.expr("try_cast(started_at AS TIMESTAMP)"), "minutes": F.expr("try_cast(minutes AS INT)")}
    )
