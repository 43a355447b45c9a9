"""A program written against any release must keep working."""

import json
import pkgutil
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent
now = SimpleNamespace(**runpy.run_path(HERE / "interface.py"))
RECORDS = sorted((HERE.parent / "data").glob("release-*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def record(request):
    return json.loads(request.param.read_text())


def positional(parameters):
    return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]


def test_names_arguments_and_defaults(record):
    for name, then in record["names"].items():
        today = now.describe(pkgutil.resolve_name(name))
        assert set(then.get("members", [])) <= set(today.get("members", [])), name
        old, new = then.get("parameters", []), today.get("parameters", [])
        assert positional(new)[: len(positional(old))] == positional(old), name
        defaults = {argument: default for argument, _, default in new}
        for argument, _, default in old:
            assert argument in defaults, (name, argument)
            assert default in ("required", defaults.pop(argument)), (name, argument)
        added = [a for a, kind, _ in new if a in defaults and not kind.startswith("VAR")]
        assert all(defaults[argument] != "required" for argument in added), name


def test_flags(record):
    today = now.flags()
    for command, flags in record["flags"].items():
        for flag, then in flags.items():
            assert today[command][flag]["default"] == then["default"], (command, flag)
            assert set(then["choices"]) <= set(today[command][flag]["choices"]), (command, flag)


def test_json_keys(record):
    today = now.json_keys()
    for line, keys in record["json_keys"].items():
        assert set(keys) <= set(today[line]), line


@pytest.mark.parametrize("sample", now.samples())
def test_seeded_pvalues_of_every_method_in_every_design(record, sample):
    assert now.seeded_pvalues(sample) == record["pvalues"][sample]


def test_seeded_pvalues_of_whole_studies():
    today = now.seeded_comparisons()
    for path in RECORDS[1:]:  # the first release had no `compare`
        then = json.loads(path.read_text())["comparisons"]
        corrected = [case for case in then if "; covariate;" in case and "0.2.0" in path.name]
        assert {case: then[case] for case in then if case not in corrected}.items() <= today.items()


def test_seeded_pvalues_of_every_term():
    today = now.seeded_anovas()
    assert RECORDS[2:]
    for path in RECORDS[2:]:  # the first two releases had no `anova`
        assert json.loads(path.read_text())["anovas"].items() <= today.items()


def test_seeded_pvalues_with_skew_logarithms_items_and_cases():
    today = now.seeded_on_positive_curves()
    assert RECORDS[3:]
    for path in RECORDS[3:]:
        assert json.loads(path.read_text())["positive"].items() <= today.items()
