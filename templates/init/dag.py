"""Runs the job `daily` of snowsubmit.toml from Airflow 3, once for each region.

Put this whole folder in Airflow's DAG folder. Its workers need snowsubmit and node on their PATH, and a Snowflake
connection in SNOWFLAKE_* variables or in connections.toml.
"""

import json
import shlex
from datetime import datetime, timezone
from pathlib import Path

from airflow.providers.standard.operators.bash import BashOperator
from airflow.sdk import DAG

# A task runs in a temporary folder, so the project file is named in full.
PROJECT_FILE = shlex.quote(str(Path(__file__).resolve().with_name("snowsubmit.toml")))

# The same for each try of a task, so that a retry attaches to a job that is still running.
# The map index keeps the instances of a mapped task apart.
KEY = "$AIRFLOW_CTX_DAG_ID/$AIRFLOW_CTX_DAG_RUN_ID/$AIRFLOW_CTX_TASK_ID/{{ ti.map_index }}"

with DAG("snowsubmit_daily", schedule="@daily", start_date=datetime(2026, 1, 1, tzinfo=timezone.utc), catchup=False):
    BashOperator.partial(
        task_id="daily",
        # Values reach the command as variables, so the shell never reads them as code.
        bash_command=(
            f'exec snowsubmit run --json --project-file {PROJECT_FILE} --idempotency-key "{KEY}"'
            ' daily --region "$REGION"'
        ),
        append_env=True,
        # The last line is the job's name, state and exit code. It becomes the task's XCom.
        output_processor=json.loads,
        retries=2,
    ).expand(env=[{"REGION": "east"}, {"REGION": "west"}])
