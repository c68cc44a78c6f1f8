"""The entry points of Snowpark Connect, for a job that snowsubmit runs on this machine.

The job's server is already running, so each of them leads to the session at SPARK_REMOTE. The folder above has no
__init__.py, which leaves the other snowflake.* packages in sight.
"""

import os
import pkgutil
from typing import Any

# Snowflake's own submodules come before our fallbacks, where the engine has them.
__path__ = [*pkgutil.extend_path(__path__, __name__), os.path.join(os.path.dirname(__file__), "fallback")]


def init_spark_session(conf: Any = None, connection_parameters: object = None, app_name: object = None) -> Any:
    """As in a job on Snowflake, the connection and the name are the job's, whatever is passed."""
    from pyspark.sql import SparkSession

    builder = SparkSession.builder
    return (builder if conf is None else builder.config(map=dict(conf.getAll()))).getOrCreate()


def get_session(url: object = None, conf: Any = None) -> Any:
    return init_spark_session(conf)


def start_session(*args: object, **options: object) -> None:
    """There is no server left to start."""


def skip_session_configuration(skip: bool) -> None:
    """The job's server has configured its session already."""
