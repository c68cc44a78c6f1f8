"""The part of Snowflake's package that an app uses inside a job."""

import os
from typing import Any

from pyspark.sql import SparkSession


def init_spark_session(conf: Any = None, connection_parameters: Any = None, app_name: str | None = None) -> Any:
    """Attaches to the job's server. As in the image, `connection_parameters` is ignored."""
    builder = SparkSession.builder.remote(os.environ["STAND_IN_SPARK_REMOTE"])
    for key, value in conf.getAll() if conf else []:
        builder = builder.config(key, value)
    return (builder.appName(app_name) if app_name else builder).getOrCreate()
