"""Describe what a release promises. Run in a checkout of that release, it writes the record.

    python tests/release/interface.py > tests/data/release-X.Y.Z.json

A record stands for programs that users have written. Never write one again.
"""

import argparse
import ast
import contextlib
import dataclasses
import inspect
import io
import json
import pkgutil
import re
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np

import mixproj_core
from mixproj_core.api.methods import run_test
from mixproj_core.cli import build_parser, main

METHODS = ("haar", "fourier", "haar-fourier", "fpca", "haar-fourier-fpca", "adaptive")


def promised_names(book):
    """The reference page's names, and those that chapters import or take from a module."""
    reference = (book / "reference.md").read_text(encoding="utf-8")
    dotted = re.findall(r"auto(?:function|class|exception):: ([\w.]+)", reference)
    names = {":".join(name.rsplit(".", 1)) for name in dotted}
    names |= {f"mixproj_core.laws:{name}" for name in mixproj_core.laws.__all__}
    for chapter in book.glob("*.md"):
        text = chapter.read_text(encoding="utf-8")
        imports = re.findall(r"^from mixproj_core\S* import (?:\([^)]*\)|.*)", text, re.MULTILINE)
        for node in ast.parse("\n".join(imports)).body:
            for alias in node.names:
                try:
                    module = import_module(f"{node.module}.{alias.name}")
                except ImportError:
                    names.add(f"{node.module}:{alias.name}")
                    continue
                used = re.findall(rf"\b{alias.name}\.(\w+)", text)
                names |= {f"{module.__name__}:{n}" for n in used if hasattr(module, n)}
    return sorted(names)


def parameters(function):
    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "object"

    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in found]


def describe(thing):
    if inspect.isclass(thing):
        members = {name for name in dir(thing) if not name.startswith("_")}
        if dataclasses.is_dataclass(thing):
            members |= {field.name for field in dataclasses.fields(thing)}
        if issubclass(thing, Warning):
            return {}
        return {"parameters": parameters(thing), "members": sorted(members)}
    return {"parameters": parameters(thing)} if callable(thing) else {}


def flags():
    actions = build_parser()._actions
    (commands,) = (a.choices for a in actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: {"default": str(a.default), "choices": list(a.choices or [])}
            for a in parser._actions
            for flag in a.option_strings
        }
        for name, parser in commands.items()
    }


def json_keys():
    def paths(value, prefix):
        if isinstance(value, list):
            return {path for item in value for path in paths(item, prefix)}
        if not isinstance(value, dict):
            return {prefix}
        return {path for key, item in value.items() for path in paths(item, f"{prefix}/{key}")}

    keys = {}
    x, y = np.random.default_rng(0).normal(size=(2, 20, 16))
    y[:, 4:8] += 3
    with tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/{name}.npy" for name in "ab"]
        np.save(files[0], x)
        np.save(files[1], y)
        power = "power --replications 2 --sizes 5 --jobs 1"
        tests = "test", "test --method adaptive", "compare", "anova --model group"
        np.save(f"{folder}/patient.npy", np.exp(y[:1]))
        np.save(f"{folder}/control.npy", np.exp(x))
        case = "compare --case patient --log"
        for line in *tests, power, "inspect", case:
            command, *options = line.split()
            if line == case:
                files = [f"{folder}/{name}.npy" for name in ("control", "patient")]
            seed = [] if command == "inspect" else ["--seed", "1"]
            with contextlib.redirect_stdout(io.StringIO()) as output:
                main([command, *files, *options, "--json", *seed])
            keys[line] = sorted(paths(json.loads(output.getvalue()), ""))
    return keys


def samples():
    """Groups whose p-values are neither tiny nor large, so that any change moves them."""
    rng = np.random.default_rng(2026)
    beats, classes = mixproj_core.load_ecg5000()
    normal = beats[classes == 1]
    return {
        "few": (rng.normal(size=(5, 12)), rng.normal(0.4, size=(5, 12))),
        "unequal": (rng.normal(size=(7, 33)), rng.normal(0.1, size=(30, 33))),
        "ties": (rng.integers(3, size=(14, 9)), rng.integers(3, size=(14, 9))),
        "beats": (normal[:24], normal[24:48]),
        "many": (rng.normal(size=(1100, 6)), rng.normal(size=(1100, 6))),
    }


def seeded_pvalues(sample):
    x, y = samples()[sample]
    strata = np.arange(len(x) + len(y)) % 3
    designs = {"independent": {}, "stratified": {"strata": strata}}
    if len(x) == len(y):
        designs["paired"] = {"paired": True}
    designs |= {f"{k}, centred": v | {"center": True} for k, v in designs.items() if v}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            f"{method}; {design}; {count}": run_test(
                x, y, method, n_permutations=count, rng=7, **options
            ).pvalue
            for method in METHODS
            for design, options in designs.items()
            for count in (199, 1499)
        }


def seeded_comparisons():
    rng = np.random.default_rng(2026)
    curves, groups = rng.normal(size=(48, 14, 3)), np.arange(48) % 3
    designs = {
        "independent": {},
        "stratified": {"strata": np.arange(48) // 16},
        "within": {"subjects": np.arange(48) // 6},
        "unequal trials": {"subjects": 10 * groups + np.sqrt(np.arange(48)).astype(int)},
        "baseline": {"subjects": np.arange(48) % 24, "baseline": np.arange(48) < 24},
        "covariate": {"covariates": rng.normal(size=48)},
        "clusters": {"clusters": 10 * groups + np.arange(48) // 12},
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            f"{method}; {design}; {count} channels": mixproj_core.compare(
                curves[..., :count], groups, method=method, n_permutations=199, rng=7, **options
            ).pvalue
            for method in ("adaptive", "haar-fourier")
            for design, options in designs.items()
            for count in (1, 3)
        }


def seeded_anovas():
    """Each term's p-value, for 24 subjects in unequal arms at three visits."""
    rng = np.random.default_rng(2026)
    curves, subject = rng.normal(size=(72, 14, 3)), np.arange(72) // 3
    table = {
        "arm": np.where(subject < 9, "drug", "placebo"),
        "site": np.array(["north", "south"])[subject % 2],
        "age": rng.normal(50, 10, size=24)[subject],
        "visit": np.array(["pre", "post", "late"])[np.arange(72) % 3],
    }
    designs = {
        "1": None,
        "age": None,
        "arm * site": None,
        "visit": subject,
        "arm * age": subject,
        "arm * visit + age": subject,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            f"{model}; {count} channels; {name}": term.pvalue
            for model, subjects in designs.items()
            for count in (1, 3)
            for name, term in mixproj_core.anova(
                curves[..., :count],
                model,
                table=table,
                subjects=subjects,
                n_permutations=199,
                rng=7,
            ).terms.items()
        }


def seeded_on_positive_curves():
    """The p-values of what release 0.4.0 added: the check for skew, logarithms, items and cases."""
    rng = np.random.default_rng(2026)
    curves = np.exp(rng.normal(size=(60, 1)) + 0.5 * rng.normal(size=(60, 14)))
    arm = np.arange(60) < 15
    curves[arm] = 2 * curves[arm]
    person, word = np.divmod(np.arange(60), 6)
    quick = {"n_permutations": 199, "rng": 7}
    pvalues = {}
    with warnings.catch_warnings(action="ignore"):
        for log in False, True:
            options = quick | {"log": log}
            comparisons = {
                "groups": {"groups": arm},
                "covariate": {"groups": arm, "covariates": np.arange(60.0) % 17},
                "case": {"groups": np.arange(60) == 20, "case": True},
                "case with trials": {"groups": person == 4, "case": True, "subjects": person},
            }
            for name, data in comparisons.items():
                pvalues[f"{name}; log {log}"] = mixproj_core.compare(
                    curves, **data, **options
                ).pvalue
            models = {
                "anova": {"table": {"a": arm}},
                "clusters": {"table": {"a": person < 4}, "clusters": person},
                "items": {"table": {"a": (person + word) % 2}, "subjects": person, "items": word},
            }
            for name, data in models.items():
                result = mixproj_core.anova(curves, "a", **data, **options)
                pvalues[f"{name}; log {log}"] = result.terms["a"].pvalue
    return pvalues


if __name__ == "__main__":
    names = promised_names(Path(mixproj_core.__file__).parents[1] / "book")
    record = {
        "names": {name: describe(pkgutil.resolve_name(name)) for name in names},
        "flags": flags(),
        "json_keys": json_keys(),
        "pvalues": {sample: seeded_pvalues(sample) for sample in samples()},
        "comparisons": seeded_comparisons(),
        "anovas": seeded_anovas(),
        "positive": seeded_on_positive_curves(),
    }
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in record.items()
    )
    print("{" + ",\n".join(sections) + "}")
