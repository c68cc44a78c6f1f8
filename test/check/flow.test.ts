import { describe, expect, test } from "vitest";
import { brief, check, PRELUDE, verdicts } from "./support.js";

describe("follows Spark values", () => {
  test.each([
    ["assignment and a chain", 'a = df.filter("id > 1").select("id")\nb, c = a, 1\nb.rdd'],
    ["an alias", "import pyspark.sql as s\ns.SparkSession.builder.appName('x').getOrCreate().range(1).rdd"],
    ["Snowflake's own start-up", "from snowflake import snowpark_connect as c\nc.get_session().range(1).rdd"],
    ["a parameter", "def f(x):\n    return x.rdd\nf(df)"],
    ["a keyword and a return", "def f(*, s):\n    return s.table('t')\nf(s=spark).rdd"],
    [
      "self",
      "class J:\n    def __init__(self, s):\n        self.s = s\n    def go(self):\n        self.s.range(1).rdd\nJ(spark).go()",
    ],
    [
      "a base class",
      "class A:\n    def __init__(self, d):\n        self.d = d\nclass B(A):\n    def __init__(self, d):\n        super().__init__(d)\nB(df).d.rdd",
    ],
    ["a property", "class J:\n    @property\n    def d(self):\n        return df\nJ().d.rdd"],
    ["a dataclass", "from dataclasses import dataclass\n@dataclass\nclass J:\n    d: object\nJ(df).d.rdd"],
    [
      "an annotation",
      "import pickle\nfrom pyspark.sql import DataFrame\nx: 'DataFrame | None' = pickle.loads(b'')\nx.rdd",
    ],
    [
      "a lazy global",
      "_d = None\ndef get():\n    global _d\n    if _d is None:\n        _d = df\n    return _d\nget().rdd",
    ],
    ["both branches", "import sys\nif sys.argv:\n    x = df.limit(1)\nelse:\n    x = df\nx.rdd"],
    ["containers", "d = {'a': [df]}\nd['a'][0].rdd"],
    ["a dict comprehension", "d = {t: spark.table(t) for t in 'ab'}\nd['a'].rdd"],
    ["transform", "df.transform(lambda d: d.limit(1)).rdd"],
    ["reduce", "from functools import reduce\nreduce(lambda a, b: a.union(b), [df, df]).rdd"],
    ["a with block", "with SparkSession.builder.getOrCreate() as s:\n    s.range(1).rdd"],
    ["an f-string", 'print(f"{df.rdd.getNumPartitions()} parts")'],
    ["a star import", "from pyspark.sql.functions import *\nbroadcast(df).rdd"],
    ["a walrus", "(x := df.limit(1))\nx.rdd"],
    ["the main guard", "def main():\n    df.rdd\nif __name__ == '__main__':\n    main()"],
    ["a handler that raises again", "try:\n    df.rdd\nexcept Exception:\n    print('failed')\n    raise"],
    ["try and finally", "try:\n    df.rdd\nfinally:\n    spark.stop()"],
    ["a usage check", "import sys\nif len(sys.argv) < 2:\n    sys.exit(2)\ndf.rdd"],
    ["a guarded call and then a sure one", "def f():\n    df.rdd\nif df.isEmpty():\n    f()\nf()"],
  ])("through %s", async (_, code) => {
    expect(await verdicts(code)).toEqual(["error rdd-api"]);
  });

  test("across modules, packages and relative imports", async () => {
    const findings = await check({
      "app.py": "from etl import start\nimport etl.steps as steps\nsteps.run(start().range(3))\n",
      "etl/__init__.py": "from .session import *\n",
      "etl/session.py": "from pyspark.sql import SparkSession as S\ndef start():\n    return S.builder.getOrCreate()\n",
      "etl/steps.py": "from . import names\ndef run(data):\n    data.write.format(names.FORMAT).save('@out/')\n",
      "etl/names.py": "FORMAT = 'av' + 'ro'\n",
    });
    expect(brief(findings)).toEqual(["etl/steps.py:3 error unsupported-format"]);
  });

  test("through a writer that is changed in place", async () => {
    const code = "w = df.write\nw.format('csv')\nw.options(**{'compression': 'lz4'})\nw.save('@out/')";
    expect(await verdicts(code)).toEqual(["error write-compression"]);
  });
});

describe("only warns of a use", () => {
  test.each([
    ["in a try with a handler", "try:\n    df.rdd\nexcept Exception:\n    pass"],
    ["called from such a try", "def f():\n    df.rdd\ntry:\n    f()\nexcept Exception as e:\n    print(e)"],
    ["behind hasattr", "if hasattr(df, 'rdd'):\n    df.rdd"],
    ["after `and`", "import os\nos.environ.get('X') and df.rdd"],
    ["in a conditional expression", "import os\nx = df.rdd if os.environ else None"],
    ["in a loop that may be empty", "import sys\nfor _ in sys.argv[1:]:\n    df.rdd"],
    ["after a continue", "for n in [1]:\n    if n:\n        continue\n    df.rdd"],
    ["after an early return", "def f():\n    if df.isEmpty():\n        return\n    df.rdd\nf()"],
    ["after a clean exit", "import sys\nif df.isEmpty():\n    sys.exit(0)\ndf.rdd"],
    ["under suppress", "from contextlib import suppress\nwith suppress(Exception):\n    df.rdd"],
    [
      "under the job's own context manager",
      "import contextlib\n@contextlib.contextmanager\ndef quiet():\n    try:\n        yield\n    except Exception:\n        print('no')\nwith quiet():\n    df.rdd",
    ],
    ["behind a decorator", "def safe(f):\n    return lambda: None\n@safe\ndef f():\n    df.rdd\nf()"],
    ["in a generator", "def f():\n    yield df.rdd\nf()"],
    ["in a function that no one calls", "from pyspark.sql import DataFrame\ndef f(x: DataFrame):\n    x.rdd"],
    [
      "in a method that no one calls",
      "class J:\n    def __init__(self):\n        self.d = df\n    def go(self):\n        self.d.rdd",
    ],
    ["on an untyped parameter", "def f(x):\n    x.rdd"],
    ["before a `finally` that returns", "def f():\n    try:\n        df.rdd\n    finally:\n        return\nf()"],
    ["of a member that the job has patched", "import pyspark.sql\npyspark.sql.DataFrame.rdd = property(list)\ndf.rdd"],
    ["of one patched by setattr", "from pyspark.sql import DataFrame\nsetattr(DataFrame, 'rdd', None)\ndf.rdd"],
    [
      "in a method that another base's parent overrides",
      "class A:\n    def go(self): ...\nclass B(A): ...\nclass C:\n    def go(self):\n        df.rdd\nclass D(B, C): ...\nD().go()",
    ],
    ["in a match", "match df.count():\n    case 0:\n        df.rdd"],
  ])("%s", async (_, code) => {
    expect(await verdicts(code)).toEqual(["warning rdd-api"]);
  });

  test("in a module that the app does not import, or in a library's main guard", async () => {
    const start = "from pyspark import SparkContext\n";
    const findings = await check({
      "app.py": "import used\n",
      "used.py": `${start}if __name__ == "__main__":\n    SparkContext()\nSparkContext()\n`,
      "unused.py": `${start}SparkContext()\n`,
    });
    expect(brief(findings)).toEqual([
      "unused.py:2 warning spark-context",
      "used.py:3 warning spark-context",
      "used.py:4 error spark-context",
    ]);
  });
});

describe("says nothing of", () => {
  test.each([
    ["comments and strings", '# df.rdd\n"""spark.sparkContext"""\nprint("df.rdd")'],
    ["a name that was bound again", "df = df.toPandas()\ndf.checkpoint()\ndf.rdd"],
    ["a parameter that hides a frame", "import pandas as pd\ndef f(df):\n    df.foreach(print)\nf(pd.DataFrame())"],
    ["a loop variable that hides a frame", "import sys\n[df.rdd for df in sys.argv]"],
    ["a value that may be pandas", "import sys, pandas as pd\nif sys.argv:\n    df = pd.DataFrame()\ndf.checkpoint()"],
    [
      "a union annotation",
      "import pandas as pd, pyspark\ndef f(x: pd.DataFrame | pyspark.sql.DataFrame):\n    x.checkpoint()",
    ],
    [
      "the job's own class",
      "class Model:\n    def checkpoint(self): ...\nm = Model()\nm.checkpoint()\nm.rdd = 1\nm.rdd",
    ],
    ["parsed arguments", "import argparse\nargparse.ArgumentParser().parse_args().rdd"],
    ["a display of its own", "def display(x): ...\ndisplay(df)"],
    [
      "a format that was replaced",
      "import sys\no = {'f': 'avro'}\no.update(vars(sys))\ndf.write.format(o['f']).save('@o/')",
    ],
    ...["setattr(c, sys.argv[1], 'csv')", "c.__dict__.update(os.environ)", "vars(c).update(os.environ)"].map(
      (change) => [
        `a setting after ${change}`,
        `import os, sys\nclass C:\n    kind = 'avro'\nc = C()\n${change}\ndf.write.format(c.kind).save('@o/')`,
      ],
    ),
    [
      "a global that may be replaced",
      "import os\nK = 'avro'\nglobals().update(os.environ)\ndf.write.format(K).save('@o/')",
    ],
    ["a semicolon after a raw SQL string", String.raw`spark.sql(r"SELECT r'\' AS a, 'x; y' AS b")`],
    ["a default that is overridden", "def f(kind='avro'):\n    df.write.format(kind).save('@o/')\nf('csv')"],
    ["imports for type checkers", "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import awsglue.context"],
  ])("%s", async (_, code) => {
    expect(await verdicts(code)).toEqual([]);
  });

  test.each([
    ["pandas", "import pandas as lib\ndf = lib.read_csv('a.csv')"],
    ["Polars", "import polars as lib\ndf: lib.DataFrame = lib.scan_csv('a.csv')"],
    ["Dask", "import dask.dataframe as lib\ndf = lib.read_csv('a.csv')"],
    [
      "Snowpark",
      "from snowflake.snowpark import Session\nspark = Session.builder.getOrCreate()\ndf = spark.table('t')",
    ],
  ])("%s, even beside PySpark", async (_, start) => {
    const uses =
      "df.repartition(1).write.orc('a')\ndf.sample(0.1, seed=1).tail(1)\ndf.explain()\ndf.checkpoint().collect()";
    const findings = await check({ "app.py": `import pyspark\n${start}\n${uses}\n` }, { hasUnseenCode: true });
    expect(findings).toEqual([]);
  });
});

test("a folder's scripts are each judged as the app, with the modules beside them", async () => {
  const start = "from pyspark.sql import SparkSession\nimport util\nutil.go(SparkSession.builder.getOrCreate())\n";
  const findings = await check({
    "a/main.py": start,
    "a/util.py": "def go(s):\n    s.newSession()\n",
    "b/main.py": start,
    "b/util.py": "def go(s):\n    s.range(1).show()\n",
    "tools/plot.py": "import matplotlib\n",
  });
  expect(brief(findings)).toEqual(["a/util.py:2 error new-session"]);
});

test("a format that a branch chooses makes no sure error of an option", async () => {
  const code = "w = df.write.option('compression', 'snappy')\nif df.isEmpty():\n    w.format('csv')\nw.save('@o/')";
  expect(await verdicts(code)).toEqual(["warning write-compression"]);
});

test("importing a function of PySpark 4 fails before any call", async () => {
  expect(await verdicts("from pyspark.sql.functions import col, dayname")).toEqual(["error spark4-api"]);
});

test("a notebook's names may come from `builtins`", async () => {
  const app = `${PRELUDE}import builtins\nbuiltins.spark = spark\nbuiltins.display = print\nimport notebook\n`;
  expect(await check({ "app.py": app, "notebook.py": "display(spark.table('t'))\n" })).toEqual([]);
  expect(await check({ "main.py": app, "a.py": "display(1)\n", "notebook.py": "" })).toEqual([]);
});

test("a notebook's undefined session is reported, and still followed", async () => {
  const findings = await check({ "app.py": "spark.range(1).rdd\n" });
  expect(brief(findings)).toEqual(["app.py:1 error databricks-api", "app.py:1 error rdd-api"]);
});
