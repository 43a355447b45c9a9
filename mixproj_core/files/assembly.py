"""Make one checked study of some tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.wording import flag, listed_names, quoted
from mixproj_core.study.checks.misreads import Context, check
from mixproj_core.study.checks.odd_columns import FEWEST_CURVES, labelling_edges
from mixproj_core.study.containers.building import as_covariate
from mixproj_core.study.containers.curves import LARGEST_VALUE, Curves
from mixproj_core.study.names import crossed_labels, label_key
from mixproj_core.study.patterns import monotone_rows
from mixproj_core.study.point_labels import in_series, points_within
from mixproj_core.study.study import Study, curve_name, describe, rows_by_label

from .channels import check_same_channels, to_common_units
from .combining import on_one_grid
from .layouts.channels import with_channels_joined
from .options import Doubt, ReadOptions
from .preparation import preparation
from .sheet import SOURCES
from .table import Table


def _merged(
    labels: Sequence[str], what: str, account: list[str], warnings: list[str]
) -> tuple[str, ...]:
    """Labels that differ only in case, spacing or the spelling of a number become one."""
    spellings: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        spellings.setdefault(label_key(label), []).append(label)
    # Classes 1 and 2 come back from an array of floats as 1.0 and 2.0, but a dose of 1.50 stays.
    are_codes = what == "group" and all(key.lstrip("-").isdigit() for key in spellings)
    names = {
        label: key if are_codes and (len(found) > 1 or not label.isdigit()) else found[0]
        for key, found in spellings.items()
        for label in found
    }
    for found in [found for found in spellings.values() if len(found) > 1][:6]:
        remark = f"read as one {what}: {listed_names(found)}"
        # Case is all that tells genotypes such as AA, Aa and aa apart.
        is_symbol = len(found[0]) <= 4 and found[0].isalpha() and min(map(labels.count, found)) > 1
        warnings += [f"{remark}; rename them if they differ"] if is_symbol else []
        account.append(f"  {remark}")
    return tuple(names[label] for label in labels)


def _labels(tables: list[Table]) -> dict[str, Sequence[Any]]:
    """Every column of any table. Curves whose file lacks one have an empty label there."""
    names = {label_key(name): name for table in reversed(tables) for name in table.curves.table}
    keyed = [{label_key(name): c for name, c in table.curves.table.items()} for table in tables]
    return {
        names[key]: tuple(
            x
            for t, own in zip(tables, keyed, strict=True)
            for x in own.get(key, [""] * len(t.origins))
        )
        for key in dict.fromkeys(key for own in keyed for key in own)
    }


def _with_roles_as_columns(tables: list[Table]) -> dict[str, list[str]]:
    """Files may call a role's column differently, so copy it to a hidden one that all share."""
    roles = {}
    for role in ("group", "id", "subject", "strata", "baseline"):
        if len({len(table.roles[role]) for table in tables}) == 1:
            roles[role] = [f"\0{role} {index}" for index in range(len(tables[0].roles[role]))]
            for table in tables:
                table.curves.table |= {
                    new: table.curves.table[old]
                    for new, old in zip(roles[role], table.roles[role], strict=True)
                }
    return roles


def _account(tables: list[Table]) -> list[str]:
    lines, manifests = [], set()
    for table in tables:
        if table.manifest is None:
            lines += [f"Read {table.heading()}", *(f"  {note}" for note in table.notes)]
        elif table.manifest not in manifests:
            manifests.add(table.manifest)
            count = sum(other.manifest == table.manifest for other in tables)
            lines.append(f"Read {table.manifest}: a manifest of {count:,} files")
            lines += [f"  {note}" for note in [*table.notes, f"the first: {table.heading()}"]]
    return lines


def _question_files(tables: list[Table], options: ReadOptions) -> list[str]:
    """Stop at a header that passes for data in each file alone. Returns warnings."""
    if len(tables) < 2 or any(t.layout not in ("rows", "columns") or t.manifest for t in tables):
        return []
    both, first = " and ".join(table.curves.name for table in tables[:2]), tables[0]
    starts = [table.curves.values[:2, :, 0] for table in tables]
    warnings = []
    if (
        all(np.array_equal(s[0], starts[0][0]) for s in starts)
        and not np.array_equal(starts[0], starts[1])
        and monotone_rows(np.sort(starts[0][0]))
    ):
        if first.curves.points is not None:
            warnings.append(f"{both} start with the same curve; remove it if it is a second axis")
        elif options.header is None:
            raise Doubt(
                f"{both} start with the same numbers; pass --header if they label the points, "
                "or --no-header if they are a curve",
                header=True,
            )
    ids = [[table.curves.table[name] for name in table.roles["id"]] for table in tables]
    if (
        first.layout == "columns"
        and options.id is None
        and ids[0]
        and ids[0] == ids[1]
        and not in_series(ids[0][0])
    ):
        warnings.append(
            f"{both} have the same columns, {listed_names(ids[0][0])}, and each counts as a curve; "
            f"if they are channels of one trial, pass {flag('layout', 'trial')} or list the trials "
            "in a manifest"
        )
    return warnings


def _question_edges(study: Study, tables: list[Table]) -> list[str]:
    """A column that is constant in each group. With a file for each, it is surely their label."""
    members = list(rows_by_label(study.groups, len(study.values)).values())
    values = study.values[:, :, 0]
    edges = (
        labelling_edges(values, members)
        if min(map(len, members)) > 1 and study.values.shape[2] == 1
        else []
    )
    for edge, cure in ((edge, tables[0].edge_handles[edge > 0]) for edge in edges):
        problem = (
            f"the {'last' if edge else 'first'} value of every curve is the same within each "
            f"group, like a group label; pass {flag('ignore', cure)} if it is one, or "
            f"{flag('keep', cure)} if it is a point"
        )
        if len(tables) > 1:
            raise Doubt(problem, ignore=[cure])
        return [problem]
    return []


def _whole_table(
    tables: list[Table], options: ReadOptions, classes: Sequence[Any] | None
) -> tuple[Table, dict[str, Any], bool]:
    """All curves as one table, the study's fields from their grid, and if points were reordered."""
    roles = _with_roles_as_columns(tables)
    origins = [origin for table in tables for origin in table.origins]
    labels = _labels(tables)
    called = (
        labels[named[-1]]
        if (named := roles.get("id") or roles.get("subject"))
        else [""] * len(origins)
    )
    is_whole = options.regrid is None and not options.fill
    names = (
        origins
        if is_whole
        else [f"{quoted(i)} ({at})" if i else at for i, at in zip(called, origins, strict=True)]
    )
    check_same_channels(tables)
    units, converted = to_common_units(tables)
    combined = on_one_grid(tables, options, names)
    values, axis, kept = combined.values, combined.axis, np.flatnonzero(combined.kept).tolist()
    if options.points is not None and all(table.takes_points_last for table in tables):
        chosen = points_within(axis, options.points)
        values, axis = np.ascontiguousarray(values[:, chosen]), axis.take(chosen)
    if len(kept) < len(origins):
        labels = {name: tuple(c[row] for row in kept) for name, c in labels.items()}
        origins = [origins[row] for row in kept]
    channels = next((table.curves.channels for table in tables if table.curves.channels), None)
    curves = Curves(tables[0].manifest or "", values, channels=channels, table=labels, units=units)
    notes = [*(f"Converted {what}" for what in converted), *combined.notes]
    notes = notes if len(notes) < 6 else [*notes[:2], "...", *notes[-2:]]
    whole = Table(curves, "rows", origins, roles | {"ignore": []}, notes, combined.warnings)
    done, recording = preparation(options, classes, combined, axis, converted), combined.recording
    if titles := tables[0].roles.get("channel"):  # each file held one channel of a curve
        whole, rows = with_channels_joined(whole, titles)
        recording = {name: facts[rows].mean(axis=1) for name, facts in recording.items()}
    return whole, {"axis": axis, "preparation": done, "recording": recording}, combined.is_reordered


def _roles(whole: Table, first: Table, account: list[str], warnings: list[str]) -> dict[str, Any]:
    """The groups, subjects and strata, each crossed from its columns."""
    roles: dict[str, Any] = {}
    for role, name, what in (
        ("group", "groups", "group"),
        ("subject", "subjects", "subject"),
        ("strata", "strata", "stratum"),
    ):
        if parts := [
            _merged(whole.curves.table[c], what, account, warnings)
            for c in whole.roles.get(role, ())
        ]:
            roles[name] = crossed_labels(parts)
    if first.roles["group"][1:] == ["array"] and "file" in first.roles["group"][0]:
        roles["groups"] = tuple(label.replace(" / ", " ") for label in roles["groups"])
    return roles


def _study_of(
    tables: list[Table], options: ReadOptions, classes: Sequence[Any] | None
) -> tuple[Study, bool]:
    """The study before its checks, and whether its points were reordered."""
    account = _account(tables)
    warnings = [warning for table in tables for warning in table.warnings]
    warnings = [*dict.fromkeys(warnings), *_question_files(tables, options)]
    whole, of_grid, is_reordered = _whole_table(tables, options, classes)
    roles = _roles(whole, tables[0], account, warnings)
    ids = [whole.curves.table[column] for column in whole.roles.get("id", ())]
    study = Study(
        np.ascontiguousarray(whole.curves.values),
        channels=whole.curves.channels,
        table={
            name: tuple(column) for name, column in whole.curves.table.items() if name[0] != "\0"
        },
        ids=crossed_labels(ids) if ids else None,
        **of_grid,
        origins=tuple(whole.origins),
        account=(*account, *whole.notes),
        warnings=(*warnings, *whole.warnings),
        units=whole.curves.units,
        ignored=(*tables[0].roles["ignore"], *tables[0].roles["baseline"]),
        group_columns=tuple(tables[0].roles["group"]),
        **roles,
    )
    if max(study.values.max(), -study.values.min()) > LARGEST_VALUE:
        curve, point, _ = np.argwhere(np.abs(study.values) > LARGEST_VALUE)[0]
        raise ValueError(
            f"{curve_name(study, curve)} at {study.axis.label(point)}: values must not exceed "
            f"{LARGEST_VALUE:g} in size; declare a code for a gap with --missing"
        )
    names = tables[0].roles["covariates"]
    covariates = {name: as_covariate(name, study.column(name), study) for name in names}
    return replace(study, covariates=covariates), is_reordered


def _doubts(
    study: Study, tables: list[Table], options: ReadOptions, is_reordered: bool
) -> list[str]:
    """Run the study's checks, less those that the options or the guesses have settled."""
    first = tables[0]
    ids, baseline = first.roles["id"], first.roles["baseline"]
    is_wide, is_vouched = first.layout in ("rows", "columns"), bool(options.keep or options.points)
    has_enough = min(len(table.origins) for table in tables) >= FEWEST_CURVES
    names_subjects = (options.id is not None or first.layout != "rows") and ids != ["trial"]
    context = Context(
        in_files=True,
        layout_known=options.layout is not None or first.layout != "rows",
        columns_judged=not is_wide or is_vouched or has_enough,
        interpolated=options.regrid is not None,
        id_column=ids[0] if names_subjects and len(ids) == 1 else None,
        before=study.column(baseline[0]) if baseline else None,
    )
    is_moved = options.regrid is not None or is_reordered
    has_doubtful_edges = is_wide and has_enough and not (is_vouched or is_moved)
    return [*(_question_edges(study, tables) if has_doubtful_edges else ()), *check(study, context)]


def assemble(
    tables: list[Table], options: ReadOptions, classes: Sequence[Any] | None, source: str | None
) -> tuple[Study, Sequence[Any] | None]:
    """The study, and the order of its groups if the user's arguments give one."""
    first = tables[0]
    for wanted in set.intersection(*(table.unmatched for table in tables)):
        raise ValueError(f"no file has a column {quoted(wanted)} for --ignore")
    study, is_reordered = _study_of(tables, options, classes)
    study, order = replace(study, source=source), classes
    if (
        order is None
        and study.groups
        and set(first.roles["group"]) <= set(SOURCES)
        and not first.manifest
    ):
        order = list(dict.fromkeys(study.groups))
    found = set(map(label_key, set(study.groups or ())))
    for label in (each for each in classes or () if label_key(each) not in found):
        cure = "; say which column holds the groups with --group" * (not found)
        raise ValueError(f"{first.curves.name}: no curve is in group {quoted(label)}{cure}")
    warnings = (*study.warnings, *_doubts(study, tables, options, is_reordered))
    account = (*study.account, *describe(study, order))
    return replace(study, account=account, warnings=warnings), order
