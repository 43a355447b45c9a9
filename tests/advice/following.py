"""Run a command, collect the messages that it prints, and type what they suggest."""

import io
import json
import re
import shlex
import sys
from collections import Counter
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from mixproj_core._common.advice import Message
from mixproj_core._common.flags import flag_words
from mixproj_core.cli import answering, common, main
from mixproj_core.output.presenting import main_numbers, summary

QUICK = {
    "inspect": [],
    "power": ["--sizes", "6", "--replications", "2", "--jobs", "1", "--seed", "0"],
}
SUGGESTION = re.compile(r"\b(?:pass|use) (?:--|mixproj )")
MOST_STEPS = 4


@dataclass
class Run:
    words: list
    failed: bool
    text: str  # all that was printed, a message a line
    messages: list  # those that hold advice, an error first
    facts: dict  # of the reading and of the result
    places: set  # the lines of source that were running when some printed advice was made


@contextmanager
def recording_advice():
    """Yield a list that gains each message with advice, and the lines that were running."""
    made = []
    make_message = Message.__new__

    def recording_message(cls, *arguments):
        message = make_message(cls, *arguments)
        if message.advice:
            made.append((message, set(_lines_on_the_stack())))
        return message

    with mock.patch.object(Message, "__new__", recording_message):
        yield made


def _with_all_notes(result):
    facts = summary(result, detail=True).facts
    return main_numbers(result) | {"notes": [text for label, text in facts if label == "Note"]}


def run(words):
    readings = []
    read_sources = common.read_sources

    def recording_reading(*arguments):
        readings.append(read_sources(*arguments))
        return readings[-1]

    out, err = io.StringIO(), io.StringIO()
    quick = QUICK.get(words[0], ["--seed", "0", "--permutations", "99"])
    with (
        recording_advice() as made,
        mock.patch.object(answering, "main_numbers", _with_all_notes),
        mock.patch.object(common, "read_sources", recording_reading),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        status = main([*words, "--json", *quick])

    result = json.loads(out.getvalue() or "{}")
    remarks = [line for key in ("account", "warnings", "notes") for line in result.get(key, ())]
    text = "\n".join([err.getvalue(), *remarks])
    printed = [(message, places) for message, places in made if message in text]
    lines = text.splitlines()
    whole = {str(m): m for m, _ in printed if any(_is_whole_line(m, line) for line in lines)}
    return Run(
        words,
        failed=status != 0,
        text=text,
        messages=sorted(whole.values(), key=lambda m: (f"error: {m}" not in text, text.index(m))),
        facts=result | (_facts_of(readings[-1].study) if readings else {}),
        places=set().union(*(places for _, places in printed)),
    )


def _is_whole_line(message, line):
    openings = ("", "mixproj: error: ", "mixproj: warning: ", "Warning: ")
    return line in [opening + message.splitlines()[0] for opening in openings]


def _lines_on_the_stack():
    frame = sys._getframe()
    while frame is not None:
        yield frame.f_code.co_filename, frame.f_lineno
        frame = frame.f_back


def _facts_of(study):
    return {
        "values": study.values,
        "shape": study.values.shape,
        "span": study.axis.span(0, -1),
        "channels": study.channels,
        "counts": dict(Counter(study.groups or ())),
        "n_subjects": len(set(study.subjects or ())),
    }


def typed(words, advice):
    """Return the command that a user would type on this advice."""
    if advice.command is not None:
        return [*shlex.split(advice.command), *flag_words(advice.options)]
    for option in [*advice.instead_of, *advice.options.keys() & {"model"}]:
        words = _without(words, f"--{option.replace('_', '-')}")
    return [*words, *flag_words(advice.options)]


def _without(words, flag):
    kept = []
    is_dropped = False
    for word in words:
        if word.startswith("--"):
            is_dropped = word == flag
        if not is_dropped:
            kept.append(word)
    return kept


def follow(start, message):
    """Return the runs that come of typing a message's first suggestion, and then any error's."""
    runs = [run(typed(start.words, message.advice[0]))]
    while runs[-1].failed and runs[-1].messages and len(runs) < MOST_STEPS:
        runs.append(run(typed(runs[-1].words, runs[-1].messages[0].advice[0])))
    return runs


def advice_that_is_only_text(one_run):
    """Return the printed lines that suggest something which no message holds as data."""
    held = [line for message in one_run.messages for line in message.splitlines()]
    lines = filter(SUGGESTION.search, one_run.text.splitlines())
    return [line for line in lines if not line.endswith(tuple(held))]
