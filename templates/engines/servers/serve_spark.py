"""Serves one job with Apache Spark. The argument is the jar that holds Spark's Connect server."""

import os
import sys
import uuid
from pathlib import Path

import snowsubmit_server as contract
from pyspark.sql import SparkSession

MAX_MESSAGE_BYTES = 128 << 20


def serve() -> None:
    users_folder, scratch = Path.cwd(), str(contract.folder("SNOWSUBMIT_SCRATCH"))
    os.chdir(scratch)  # Spark leaves a folder of artifacts wherever it runs.
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP=contract.LOOPBACK, SPARK_LOCAL_DIRS=scratch)
    # Java is killed with the job, so what it would have cleared at its exit must lie in the job's own folder.
    os.environ["JAVA_TOOL_OPTIONS"] = f'{os.environ.get("JAVA_TOOL_OPTIONS", "")} "-Djava.io.tmpdir={scratch}"'
    settings = {
        "spark.driver.extraClassPath": sys.argv[1],
        "spark.driver.host": contract.LOOPBACK,
        "spark.sql.shuffle.partitions": str(os.cpu_count() or 1),
        # The catalog ends with the job, and Spark refuses to make a table where an earlier job left its files.
        "spark.sql.warehouse.dir": str(users_folder / "spark-warehouse" / str(uuid.uuid4())),
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    java = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()._jvm
    hadoop = java.org.apache.hadoop
    local_files = hadoop.fs.FileSystem.getLocal(hadoop.conf.Configuration())
    local_files.setWorkingDirectory(hadoop.fs.Path(str(users_folder)))
    # Spark 3.5's start script listens on every interface, with no login. This is the same service on loopback.
    builder = java.org.sparkproject.connect.grpc.netty.NettyServerBuilder.forAddress(
        java.java.net.InetSocketAddress(contract.LOOPBACK, 0)
    )
    service = java.org.apache.spark.sql.connect.service.SparkConnectService(False)
    server = builder.maxInboundMessageSize(MAX_MESSAGE_BYTES).addService(service).build().start()
    contract.announce(server.getPort())
    server.awaitTermination()


if __name__ == "__main__":
    contract.run(serve)
