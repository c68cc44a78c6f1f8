"""Decides which trips can be trusted, and whether enough of them can."""

from dataclasses import dataclass

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

LONGEST_TRIP_MINUTES = 240


@dataclass(frozen=True)
class Tally:
    accepted: int
    faults: dict[str, int]

    @property
    def rejected(self) -> int:
        return sum(self.faults.values())

    def passes(self, max_rejected_percent: float) -> bool:
        """An empty file fails too: it means that the export broke, not that nobody rode."""
        return self.accepted > 0 and 100 * self.rejected <= max_rejected_percent * (self.accepted + self.rejected)

    def __str__(self) -> str:
        lines = [f"  {fault}: {count}" for fault, count in sorted(self.faults.items())]
        return "\n".join([f"Accepted {self.accepted} trips and rejected {self.rejected}.", *lines])


def mark_faults(trips: DataFrame, stations: DataFrame) -> DataFrame:
    """Adds `fault`: the first rule that a trip breaks, or null."""
    marked = trips
    for end in ("origin", "destination"):
        known = stations.select(F.col("station_id").alias(end), F.lit(True).alias(f"{end}_known"))
        marked = marked.join(known, end, "left")
    copy_number = F.row_number().over(Window.partitionBy("trip_id").orderBy(F.asc_nulls_last("started_at")))
    incomplete = F.lit(False)
    for column in trips.columns:
        incomplete |= F.col(column).isNull()
    fault = (
        F.when(incomplete, "missing or unreadable value")
        .when(~F.col("minutes").between(1, LONGEST_TRIP_MINUTES), "impossible duration")
        .when(F.col("origin_known").isNull() | F.col("destination_known").isNull(), "unknown station")
        .when(copy_number > 1, "duplicate")
    )
    return marked.select(*trips.columns, fault.alias("fault"))


def count_faults(marked: DataFrame) -> Tally:
    counts = {row["fault"]: row["count"] for row in marked.groupBy("fault").count().collect()}
    return Tally(accepted=counts.pop(None, 0), faults=counts)


def accepted(marked: DataFrame) -> DataFrame:
    return marked.where(F.col("fault").isNull()).drop("fault")
