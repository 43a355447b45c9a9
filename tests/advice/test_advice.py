"""Type what every message suggests. The first suggestion must end in the right reading."""

import ast
import inspect
import re
import shlex
import tempfile
import warnings
from contextlib import chdir
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from cases import structure_suite as suite

import mixproj_core
from advice import troubled_designs, troubled_files
from advice.following import (
    SUGGESTION,
    advice_that_is_only_text,
    follow,
    recording_advice,
    run,
    typed,
)
from mixproj_core import anova, compare
from mixproj_core._common.advice import advice_in
from mixproj_core._common.flags import flags

SOURCE = Path(mixproj_core.__file__).parent
SAMPLES = Path(__file__).parents[1] / "data" / "files"
CASES = {
    name: function
    for module in (troubled_files, troubled_designs)
    for name, function in vars(module).items()
    if inspect.isfunction(function)
    and function.__module__ == module.__name__
    and list(inspect.signature(function).parameters) == ["rng"]
    and not name.startswith("_")
}
CHANGES_THE_CURVES = {"stretch", "from_start", "regrid", "fill", "drop_short", "unwrap"}


class Trial(NamedTuple):
    start: object
    right: dict
    firsts: list  # for each message, the runs that follow its first suggestion
    others: list  # a run for each further suggestion


@cache
def tried(name):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        command, right = CASES[name](np.random.default_rng(0))
        start = run(shlex.split(command))
        firsts = [follow(start, message) for message in start.messages]
        is_one_question = not start.text.count("things need settling")
        further = [each for m in start.messages if is_one_question for each in m.advice[1:]]
        return Trial(start, right, firsts, [run(typed(start.words, each)) for each in further])


def all_runs(trial):
    return [trial.start, *(each for runs in trial.firsts for each in runs), *trial.others]


@pytest.mark.parametrize("name", CASES)
def test_the_first_suggestion_ends_in_the_right_reading(name):
    start, right, firsts, _ = tried(name)
    assert start.messages, start.text
    for message, runs in zip(start.messages, firsts, strict=True):
        end = runs[-1]
        assert not end.failed, end.text
        assert message not in end.messages, shlex.join(end.words)
    end = firsts[0][-1]
    for fact, expected in right.items():
        if fact == "values":
            np.testing.assert_allclose(end.facts[fact], expected, atol=1e-9, err_msg=start.text)
        else:
            assert end.facts.get(fact) == expected, start.text


@pytest.mark.parametrize("name", CASES)
def test_what_is_printed_is_what_is_held(name):
    for each in all_runs(tried(name)):
        assert advice_that_is_only_text(each) == []
        for message in each.messages:
            first = message.advice[0]
            if found := SUGGESTION.search(message):
                first_flag = flags(**first.options).split()[0]
                opening = f"mixproj {first.command}" if first.command else first_flag
                assert message[found.start() :].partition(" ")[2].startswith(opening)
            if first.options.keys() & CHANGES_THE_CURVES:
                assert "which assumes" in message


@pytest.mark.parametrize("name", CASES)
def test_a_further_suggestion_runs_or_leads_on(name):
    for each in tried(name).others:
        assert not each.failed or each.messages, each.text


IN_PYTHON = {
    "cages": (partial(suite.cages, *suite.EQUAL, height=0), "arm + cage", {"subjects": "mouse"}),
    "ages": (suite.age_moves_the_change, "arm * visit + age", suite.PEOPLE),
    "words": (partial(suite.words, "nested", height=0), None, suite.PEOPLE),
}


@cache
def tried_in_python(name):
    """Return the first message of a call, the result of following it, and the places reached."""
    draw, model, roles = IN_PYTHON[name]
    curves, table = draw(np.random.default_rng(0))
    quick = {"n_permutations": 99, "rng": 0}
    with recording_advice() as made, warnings.catch_warnings(action="ignore"):
        try:
            if model is None:
                frame = table.join(pd.DataFrame(curves))
                message = compare(frame, "condition", **roles, **quick).warnings[0]
            else:
                message = anova(curves, model, table=table, **roles, **quick).warnings[0]
        except ValueError as error:
            (message,) = error.args
    options = dict(message.advice[0].options)
    model = options.pop("model")
    more = {f"{role}s": columns for role, columns in options.items()}
    with warnings.catch_warnings(action="ignore"):
        cured = anova(curves, model, table=table, **roles, **more, **quick)
    return message, cured, set().union(*(places for _, places in made))


@pytest.mark.parametrize("name", IN_PYTHON)
def test_advice_in_python_names_no_flag_and_can_be_followed(name):
    message, cured, _ = tried_in_python(name)
    assert "--" not in message
    assert repr(cured.model) in message
    assert not any(map(advice_in, cured.warnings))


def _places_that_make_advice():
    for path in sorted(SOURCE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            is_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
            if not is_call or path.name == "advice.py":
                continue
            passes_advice_on = node.func.id in ("Message", "Doubt") and len(node.args) > 1
            if passes_advice_on or node.func.id in ("suggest", "suggest_command", "all_of"):
                yield path, range(node.lineno, node.end_lineno + 1)


def test_every_message_with_advice_has_a_case():
    reached = set().union(*(each.places for name in CASES for each in all_runs(tried(name))))
    reached = reached.union(*(tried_in_python(name)[2] for name in IN_PYTHON))
    unreached = [
        f"{path.relative_to(SOURCE)}:{lines[0]}"
        for path, lines in _places_that_make_advice()
        if not any((str(path), line) in reached for line in lines)
    ]
    assert not unreached, " ".join(unreached)


def test_no_source_spells_a_suggestion_out():
    spelled = [
        f"{path.relative_to(SOURCE)}:{node.lineno}"
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and re.search(SUGGESTION, str(node.value))
    ]
    assert spelled == []


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.*")), ids=lambda path: path.name)
def test_the_advice_on_any_sample_file_runs(path):
    start = run(["inspect", str(path)])
    assert advice_that_is_only_text(start) == []
    for message in start.messages:
        assert not follow(start, message)[-1].failed
