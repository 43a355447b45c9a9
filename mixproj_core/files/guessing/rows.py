"""Guess which rows are no curves: remarks, a footer, more headers, summaries, a second axis."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import flag, listed_names, quoted
from mixproj_core.files.keys import count
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.options import Doubt, flags
from mixproj_core.files.sheet import NO_TEXT, Sheet
from mixproj_core.study.checks.odd_rows import SUMMARY_NAME, is_second_axis, judge_named_summary
from mixproj_core.study.names import label_key, role_of
from mixproj_core.study.patterns import monotone_rows

from .guess import Guess, sample, some_rows
from .titles import is_remark

_RARE = 0.2  # the share of rows after a blank line, for such a line to mean something
_ALSO_SURNAMES = ("sum", "total")
_MOST_LEVELS = 12  # of a label, each of which may have its own summary


def _numeric_columns(sheet: Sheet) -> Mask:
    return np.isnan(sheet.numbers[some_rows(sheet)]).mean(axis=0) < 0.5


def _footnotes(sheet: Sheet) -> Mask:
    def starts_like_one(text: str) -> bool:
        return text.startswith("#") or len(text.split()) > 2 or ":" in text

    width = np.flatnonzero(~sheet.empty(some_rows(sheet), slice(None)).all(axis=0)).max() + 1
    found = sheet.empty(slice(None), width - 1) & (sheet.codes[:, 0] != NO_TEXT)
    found[:1] = False
    codes = [
        code
        for code in np.unique(sheet.codes[found, 0]).tolist()
        if starts_like_one(sheet.texts[code])
    ]
    found &= np.isin(sheet.codes[:, 0], codes) if codes else False
    for row in np.flatnonzero(found).tolist():
        cells = sheet.row_text(row)
        found[row] = is_remark(cells[: max(np.flatnonzero(list(map(bool, cells)))) + 1], width)
    return found


def guess_end(sheet: Sheet, guess: Guess) -> None:
    """The table ends at a blank line that a row without values follows."""
    numeric, breaks = _numeric_columns(sheet), np.flatnonzero(np.diff(sheet.row_numbers) > 1) + 1
    after_blank = [
        row for row in breaks.tolist() if sheet.row_numbers[row] - 1 not in guess.options.drop_rows
    ]
    notes = _footnotes(sheet)
    for row in after_blank if numeric.any() and len(after_blank) < _RARE * len(sheet) + 1 else ():
        if not np.isnan(sheet.numbers[row, numeric]).all() or sheet.row_text(row) == sheet.row_text(
            0
        ):
            continue
        has_values = np.isnan(sheet.numbers[:, numeric]).mean(axis=1) < 0.5
        is_label_row = row == len(sheet) - 1 and not sheet.empty(row, numeric).any()
        if has_values[:row].sum() < 2 or is_label_row or (notes[row] and has_values[row:].any()):
            continue
        if has_values[row:].mean() >= 0.5:
            cure = {"drop_rows": list(range(sheet.row_numbers[row], sheet.row_numbers[-1] + 1))}
            raise Doubt(
                f"{sheet.source}: another table seems to start at {sheet.row_name(row)}; pass "
                f"{flags(**cure)} to read only the first",
                **cure,
            )
        guess.drop("row", sheet.row_numbers[row:], "notes under the table")
        notes[row:] = False
        break
    guess.drop_rows(sheet, notes, "a remark")


def guess_more_headers(headed: Sheet, header: Sheet, guess: Guess, gaps: frozenset[str]) -> None:
    """The header again further down, and rows of units just under it."""
    # Only a header with words in it: a row of bare numbers may be a curve that equals the grid.
    for column in np.flatnonzero(header.worded(0, slice(None)))[:1]:
        again = headed.codes[:, column] == header.codes[0, column]
        again[again] = [
            headed.row_text(row) == header.row_text(0) for row in np.flatnonzero(again).tolist()
        ]
        guess.drop_rows(headed, again, "a repeated header")
    if not headed.is_turned:
        guess.drop("row", headed.row_numbers[: count_word_rows(headed, gaps)], "part of the header")
    elif (numeric := _numeric_columns(headed)).any():  # beside curves in columns: units, or remarks
        has_words: Any = headed.worded(slice(None), numeric, gaps).any(axis=1)
        is_text = has_words & np.isnan(headed.numbers[:, numeric]).all(axis=1)
        guess.drop_rows(headed, is_text, "text")
        for row in np.flatnonzero(is_text).tolist():
            cells = headed.only_columns(np.flatnonzero(numeric).tolist()).row_text(row)
            if guess.given.layout is None and all(cells) and 1 < len(set(cells)) < len(cells) / 2:
                guess.warnings.append(
                    f"{headed.source}, {headed.row_name(row)} holds labels, and was set aside; "
                    "pass --layout long if they tell curves apart, or else --layout columns"
                )


def count_word_rows(sheet: Sheet, gaps: frozenset[str]) -> int:
    """The first rows that have no number, but words where the others have numbers."""
    numeric = ~np.isnan(sheet.numbers[some_rows(sheet)]).all(axis=0)
    for row in range(most := min(len(sheet) - 1, 4)):
        if not (
            np.isnan(sheet.numbers[row]).all() and sheet.worded(row, numeric, gaps - {"-"}).any()
        ):
            return row
    return most


def _named_like_summaries(columns: Columns, column: int, is_long: bool) -> tuple[Mask, Mask]:
    """The rows called Mean, SD or the like, and those of them whose names leave no doubt."""
    sheet, kept = columns.sheet, set(map(label_key, columns.options.keep))
    codes, none = sheet.codes[:, column], np.zeros(len(sheet), bool)
    counts = np.bincount(codes + 1)[1:]
    used = np.flatnonzero(counts).tolist()
    names = {c: m for c in used if (m := SUMMARY_NAME.fullmatch(sheet.texts[c].casefold()))}
    if not (names := {c: m for c, m in names.items() if label_key(sheet.texts[c]) not in kept}):
        return none, none
    named, sure = np.isin(codes, list(names)), np.isin(codes, [c for c in names if names[c][1]])
    sure[-1] |= named[-1] and role_of(sheet.text(-1, column)) == "summary" and not is_long
    runs = np.cumsum(~named)
    named &= np.isin(runs, runs[sure])
    variety = max(len(used) - len(names), (codes == NO_TEXT).any() * len(codes))
    # A group may well be called Average.
    names_curves = column not in columns.roles["group"] and variety >= (
        4 if is_long else named.sum() / 2
    )
    is_rare = all(counts[code] == 1 for code in names)
    return (named, sure) if (names_curves or is_rare) and not named.all() else (none, none)


def _verdicts(
    columns: Columns, column: int, named: Mask, sure: Mask, curve: Integers, values: Floats
) -> dict[int, str]:
    """For the first row of each curve that is called a summary: whether it is one."""
    sheet, roles = columns.sheet, columns.of("group", "subject", "strata", "time")
    lacks_labels: Any = sheet.empty(slice(None), roles).any(axis=1)
    few = [keys for keys in map(sheet.keys, columns.purposes) if 1 < count(keys) <= _MOST_LEVELS]
    sets = [~named, *(~named & (keys == key) for keys in few for key in range(count(keys)))]
    blocks, verdicts = np.cumsum(named), dict[int, str]()
    for row in np.flatnonzero(sure)[np.unique(curve[sure], return_index=True)[1]].tolist():
        above = blocks == blocks[np.flatnonzero(~named[:row]).max(initial=0)]
        candidates = [values[np.unique(curve[rows])] for rows in (*sets, above & ~named)]
        verdict = judge_named_summary(sheet.text(row, column), values[curve[row]], candidates)
        verdicts[row] = "summary" if lacks_labels[row] else verdict
    return verdicts


def guess_summaries(
    columns: Columns,
    guess: Guess,
    naming: Sequence[int],
    as_curves: Callable[[], tuple[Integers, Floats]],
) -> None:
    """`as_curves` gives each row's curve, and the curves' values. No name decides alone."""
    sheet, is_long = columns.sheet, columns.options.layout == "long"
    for column in dict.fromkeys(naming):
        named, sure = _named_like_summaries(columns, column, is_long)
        if not named.any():
            continue
        curve, values = as_curves()
        verdicts = _verdicts(columns, column, named, sure, curve, values)
        names = sorted({sheet.text(row, column) for row in verdicts})
        are_curves = set(verdicts.values()) == {"curve"} and len(names) == 1 and names[0].isalpha()
        for row, verdict in verdicts.items():
            is_surname = (name := sheet.text(row, column)).casefold() in _ALSO_SURNAMES
            if are_curves or (is_surname and verdict == "curve"):
                named &= curve != curve[row]
                (guess.notes if is_surname else guess.warnings).append(
                    f"{quoted(name)} is called like a summary, but sums up nothing, so it counts "
                    "as a curve"
                )
        if are_curves:
            continue
        if "summary" not in verdicts.values() and named.any():
            guess.warnings.append(
                f"{sheet.source}: {listed_names(names)} was set aside as a summary, though its "
                f"numbers fit none exactly; pass {flag('keep', *names)} if it is a curve"
            )
        guess.drop_rows(sheet, named, "a summary")
        return


def guess_second_axis(columns: Columns, guess: Guess) -> None:
    sheet, values = columns.sheet, sample(columns.sheet, columns.free())
    values, label = values[:, ~np.isnan(values).any(axis=0)], sheet.text(0, 0)
    if (
        len(values) < 4
        or values.shape[1] < 3
        or label_key(label) in map(label_key, guess.given.keep)
    ):
        return
    if is_second_axis(values[0], values[1:]) or (
        role_of(label) == "time" and monotone_rows(values[0])
    ):
        guess.drop(sheet.words[0], sheet.row_numbers[:1], "a second axis")
        guess.warnings.append(
            f"{sheet.source}, {sheet.row_name(0)} ({quoted(label)}) runs like a second axis, and "
            "was set aside"
        )
