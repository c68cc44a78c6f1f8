"""Adds up sales by product. Run it with: snowsubmit run --local app.py"""

import argparse

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

SALES = [
    ("east", "tea", 12),
    ("east", "coffee", 30),
    ("east", "tea", 8),
    ("west", "coffee", 25),
    ("west", "cocoa", 9),
]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--region", help="count this region alone")
    region = parser.parse_args().region

    spark = SparkSession.builder.getOrCreate()
    # On Snowflake, read a table instead: spark.table("SALES")
    sales = spark.createDataFrame(SALES, "region string, product string, amount long")
    if region:
        sales = sales.where(F.col("region") == region)
    totals = sales.groupBy("product").agg(F.sum("amount").alias("total"))
    totals.orderBy("product").show()


if __name__ == "__main__":
    main()
