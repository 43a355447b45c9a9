"""What ordinary files are read as, and what the commands make of them.

    python tests/release/behaviour.py readings > tests/data/readings-X.Y.Z.json
    python tests/release/behaviour.py outputs > tests/data/outputs-X.Y.Z.json
    python tests/release/behaviour.py printed > tests/data/printed.txt

The first two are run once, in a checkout of that release. The last is run again whenever the
wording changes on purpose. The files in tests/data/files hold invented values.
"""

import contextlib
import csv
import functools
import io
import json
import sys
import tempfile
import warnings
from pathlib import Path

from mixproj_core import read_curves, read_groups, read_study
from mixproj_core.cli import main

DATA = Path(__file__).resolve().parents[1] / "data"

READINGS = [
    *(
        (name, {})
        for name in (
            *("wide.csv", "wide-index.csv", "wide.tsv", "wide-semicolons.csv", "wide-utf16.txt"),
            *("wide-cp1252.csv", "wide.csv.gz", "wide-titled.csv", "wide.xlsx", "wide.parquet"),
            *("wide-nm.csv", "wide-clock.csv", "wide-dates.csv", "wide.arff", "Toy_TRAIN.tsv"),
            *("bare-a.csv bare-b.txt bare-c.npy", "columns-a.csv columns-b.csv"),
            *("columns-named.csv", "long.csv", "long.parquet", "long.xlsx", "long-channels.csv"),
            *("long-trials.csv", "channels-blocks.csv", "channels-two-headers.csv"),
            *("channels-rows.csv", "channels.npy", "channels.ts", "labelled.npz", "groups.npz"),
            *("groups.mat", "struct.mat", "manifest-csv.csv", "trials/1.mot"),
            *("visual3d.txt", "vicon.csv", "markers.trc", "erplab.txt"),
        )
    ),
    ("wide.csv", {"group": 2, "id": 1, "points": "t2:t7"}),
    ("wide-titled.csv", {"skip_rows": 2}),
    ("sheets.xlsx", {"sheet": "sorted"}),
    ("wide-facts.csv", {"strata": "site", "covariates": ["age"]}),
    ("wide-facts.csv", {"where": {"site": "A"}, "ignore": ["age"]}),
    ("wide-nm.csv", {"classes": [3, 1], "points": "420:470"}),
    ("wide-gaps.csv", {"missing": [-999], "regrid": 10}),
    ("wide-gaps.csv", {"missing": [-999], "fill": True}),
    ("wide-facts.csv", {"group": ["group", "site"], "labels": ["age"]}),
    ("wide.csv", {"join": "facts.csv", "strata": "site"}),
    ("bare-a.csv", {"layout": "columns", "header": False}),
    ("columns-grouped.csv", {"layout": "columns", "group": "group"}),
    ("long-irregular.csv", {"regrid": 7}),
    ("long-values.csv", {"value": ["knee", "hip"]}),
    ("long-trials.csv", {"subject": "subject", "where": ["trial!=2"]}),
    ("labelled.mat", {"group": "A"}),
    ("struct.mat", {"covariates": ["age"]}),
    ("manifest-csv.csv", {"subject": "subject", "value": "knee"}),
    ("manifest-mot.csv", {"regrid": 5, "stretch": True}),
]
TWO_GROUPS = [
    ("wide.csv", {}),
    ("wide-nm.csv", {"classes": [2, 1]}),
    ("wide-clock.csv", {"paired": True}),
    ("columns-a.csv columns-b.csv", {}),
    ("wide-facts.csv", {"strata": "site", "ignore": "age"}),
    ("long-trials.csv", {"subject": "subject"}),
    ("long-trials.csv", {"subject": "subject", "paired": True}),
    ("channels-blocks.csv", {}),
]

_ARMS = "study-one-channel.csv --where visit=post --group arm"
_TWO_ARMS = f"{_ARMS} --classes placebo high"
_VISITS = "study-one-channel.csv --group visit --ignore age"
_TRIALS = "study.csv --subject subject"
COMMANDS = [
    f"test {_TWO_ARMS} --ignore age",
    f"test {_TWO_ARMS} --ignore age --method adaptive --detail",
    f"test {_TWO_ARMS} --ignore age --strata site --method fpca --detail",
    f"test {_VISITS} --classes pre post --paired",
    f"test {_VISITS} --classes pre late --paired --center --method adaptive",
    f"test {_TRIALS} --group arm --where visit=pre --classes low high --method adaptive",
    f"compare {_TWO_ARMS} --ignore age",
    f"compare {_ARMS} --ignore age --detail",
    f"compare {_ARMS} --ignore age --control placebo --method haar-fourier --directions 60",
    f"compare {_ARMS} --ignore age --strata site",
    f"compare {_ARMS} --covariates age",
    f"compare {_VISITS} --classes pre post --paired",
    f"compare {_VISITS} --subject subject",
    f"compare {_TRIALS} --group arm --where visit=post",
    f"compare {_TRIALS} --group arm --where visit!=late --baseline visit=pre",
    f"compare {_TRIALS} --group arm --group site --where visit=post --value knee",
    "anova study-one-channel.csv --where visit=post --model arm*site",
    f"anova {_TRIALS} --model arm*visit+age --detail",
    f"anova {_TRIALS} --model 1 --where visit=post --value knee",
    f"power {_TWO_ARMS} --ignore age --sizes 4 5 --replications 9 --jobs 1",
    f"power {_TRIALS} --group arm --where visit=pre --sizes 3 --replications 9 --jobs 1",
]


@contextlib.contextmanager
def among_the_files():
    with contextlib.chdir(DATA / "files"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def as_json(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def _study(files, options):
    study = read_study(*files.split(), **options)
    names = "values", "channels", "table", "ids", "groups", "subjects", "strata", "covariates"
    return {name: getattr(study, name) for name in names} | {"axis": vars(study.axis)}


def _frame(frame):
    return {"values": frame.to_numpy(), "index": frame.index, "columns": frame.columns}


def _two_groups(files, options):
    data = read_groups(*files.split(), **options)
    return {"x": _frame(data.x), "y": _frame(data.y), "names": data.names, "strata": data.strata}


def _curves(file, options):
    data = read_curves(file, **options)
    return {"curves": _frame(data.curves), "groups": data.groups, "strata": data.strata}


def readings():
    cases = {
        "read_study": (_study, READINGS),
        "read_groups": (_two_groups, TWO_GROUPS),
        "read_curves": (_curves, [("wide.csv", {}), ("long-channels.csv", {})]),
    }
    with among_the_files():
        return {
            f"{function} {files} {json.dumps(options)}": as_json(read(files, options))
            for function, (read, calls) in cases.items()
            for files, options in calls
        }


def _run(line, *flags):
    arguments = [*line.split(), "--seed", "3", "--permutations", "499", *flags]
    with (
        among_the_files(),
        contextlib.redirect_stdout(io.StringIO()) as output,
        contextlib.redirect_stderr(io.StringIO()) as errors,
    ):
        assert main(arguments) == 0, errors.getvalue()
    return output.getvalue()


def _cell(text):
    try:
        return float(f"{float(text):.12g}")
    except ValueError:
        return text


def _table(path):
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    return {name: list(map(_cell, cells)) for name, *cells in zip(*rows, strict=True)}


@functools.cache  # each release's record asks for the same lines
def output_of(line):
    """The command's JSON and tables."""
    found = {"json": json.loads(_run(line, "--json"))}
    tables = [] if line.startswith("power") else ["pointwise"]
    if line.startswith(("compare", "anova")) or "adaptive" in line:
        tables.append("regions")
    with tempfile.TemporaryDirectory() as folder:
        paths = {table: Path(folder, f"{table}.csv") for table in tables}
        _run(line, *(f"--{table}={path}" for table, path in paths.items()))
        return found | {table: _table(path) for table, path in paths.items()}


def printed():
    return "".join(f"$ mixproj {line}\n{_run(line)}\n" for line in COMMANDS)


if __name__ == "__main__":
    if sys.argv[1] == "printed":
        sys.stdout.write(printed())
    else:
        record = readings() if sys.argv[1] == "readings" else {c: output_of(c) for c in COMMANDS}
        entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        print("{\n" + ",\n".join(entries) + "\n}")
