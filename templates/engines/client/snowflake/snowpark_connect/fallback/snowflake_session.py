"""Lets an app import SnowflakeSession on an engine that has no Snowflake behind it."""

from typing import NoReturn


class SnowflakeSession:
    def __init__(self, spark_session: object) -> None:
        self.spark_session = spark_session

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"SnowflakeSession.{name} needs Snowflake: use --engine snowflake, or leave out --local")
