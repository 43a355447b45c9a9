"""Error rates and power with clusters and items, and how surely a mistaken model is warned of.

make bench-structure
"""

import argparse
import inspect
import warnings
from functools import partial

import pandas as pd
from cases.factor_suite import FRESH, HARDER_NULLS, NULLS, SUITE, Case
from cases.structure_suite import BUMP, MISTAKES, NESTED, Mistake, Nested
from reporting import publish

from mixproj_core import anova, compare
from mixproj_core.api.replication import replicate
from mixproj_core.engine import threads

SEED = 20260720
QUICK = {"n_permutations": 199, "n_jobs": 1, "progress": False}
MEASURED = "with 199 resamples, on smooth Gaussian curves. Measured by `make bench-structure`."
# Words of each warning that concerns a study's structure, or the meaning of its model.
ON_STRUCTURE = (
    "groups the",
    "the subjects share",
    "divides",
    "has a single",
    "are paired",
    "not adjusted for",
    "are unequal",
    "nearly determined",
    "entered as a slope",
    "is that within",
    "ranges more widely",
    "is skewed, so",
    "differ at baseline",
    "code for a missing value",
    "read as one level",
)


def checked_anova(curves, model, table, rng, **roles):
    """Run `anova` with the checks that a replication would skip, and without printing."""
    token = threads.inside_replication.set(False)
    try:
        with warnings.catch_warnings(action="ignore"):
            return anova(curves, model, table=table, rng=rng, **roles, **QUICK)
    finally:
        threads.inside_replication.reset(token)


def quietly(run, rng):
    with warnings.catch_warnings(action="ignore"):  # the results keep them
        return run(rng)


def rates(runs: dict, count: int, name: str) -> dict[str, dict[str, float]]:
    runs = {case: partial(quietly, run) for case, run in runs.items()}
    found = replicate(runs, count, seed=SEED, name=name, n_jobs=-1)
    return {case: pd.DataFrame(own).mean().to_dict() for case, own in found.items()}


def with_dashes(rows: dict[str, dict]) -> dict[str, dict]:
    """Give every row every column, since not every design can be asked in every way."""
    columns = dict.fromkeys(column for row in rows.values() for column in row)
    return {
        name: {column: row.get(column, "\N{EN DASH}") for column in columns}
        for name, row in rows.items()
    }


def covers(band, truth) -> bool:
    return bool(((band.low <= truth) & (truth <= band.high)).all())


def by_compare(case: Nested, curves, table, rng):
    frame = pd.concat([table, pd.DataFrame(curves)], axis=1)
    return compare(frame, **case.roles, **case.as_groups, rng=rng, **QUICK)


def null_run(case: Nested, rng) -> dict[str, bool]:
    curves, table = case.draw(rng, 0)
    only_subjects = {role: name for role, name in case.roles.items() if role == "subjects"}
    ignored, term = (
        anova(curves, case.model, table=table, rng=rng, **roles, **QUICK).terms[case.term]
        for roles in (only_subjects, case.roles)
    )
    run = {
        "Role left out": ignored.pvalue <= 0.05,
        "anova": term.pvalue <= 0.05,
        "False region": bool(term.localization.findings),
        "Band covers": covers(term.contrasts[0].difference, 0),
    }
    if case.as_groups:
        result = by_compare(case, curves, table, rng)
        (pair,) = result.pairs.values()
        run |= {"compare": result.pvalue <= 0.05, "Its band": covers(pair.difference, 0)}
    return run


def power_run(case: Nested, rng) -> dict[str, bool]:
    curves, table = case.draw(rng, case.height)
    seed = int(rng.integers(2**32))
    term = anova(curves, case.model, table=table, rng=seed, **case.roles, **QUICK).terms[case.term]
    run = {
        "anova": term.pvalue <= 0.05,
        "Band covers": covers(term.contrasts[0].difference, case.height * BUMP),
    }
    if "clusters" in case.roles:
        cluster = case.roles["clusters"]
        keys = [table[name] for name in (cluster, *case.model.split(" * "))]
        by_subject = keys + ([table[case.roles["subjects"]]] if "subjects" in case.roles else [])
        means = pd.DataFrame(curves).groupby(by_subject).mean()
        means = means.groupby(level=list(range(len(keys)))).mean()
        of_means = anova(means, case.model, subjects=cluster, rng=seed, **QUICK).terms[case.term]
        run["anova of the means"] = of_means.pvalue <= 0.05
    if case.as_groups:
        run["compare"] = by_compare(case, curves, table, seed).pvalue <= 0.05
    return run


def nested() -> None:
    nulls = rates({name: partial(null_run, case) for name, case in NESTED.items()}, 1000, "nulls")
    caption = (
        "False rejections at level 0.05 with clusters or items, and without them, over 1,000 "
        f"replications {MEASURED}"
    )
    publish("structure-nulls", with_dashes(nulls), "Null design", caption, digits=3)
    power = rates({name: partial(power_run, case) for name, case in NESTED.items()}, 500, "power")
    rows = {name: {"Height": NESTED[name].height} | row for name, row in power.items()}
    caption = (
        "Power at level 0.05 against a bump of this height, beside that of averaging each cluster "
        f"first, over 500 replications {MEASURED}"
    )
    publish("structure-power", with_dashes(rows), "Design", caption)


def mistake_run(case: Mistake, rng) -> dict[str, bool]:
    curves, table = case.draw(rng)
    typed = checked_anova(curves, case.model, table, rng, **case.roles)
    if case.cured_draw is not None:
        curves, table = case.cured_draw(rng)
    model = case.cured_model or case.model
    cured = checked_anova(curves, model, table, rng, **case.roles, **case.cured_roles)
    return {
        "Rejects as typed": typed.terms[case.term].pvalue <= 0.05,
        "Warned, with the cure": any(map(case.is_named_in, typed.warnings)),
        "Rejects when cured": cured.terms[case.cured_term or case.term].pvalue <= 0.05,
    }


def mistakes() -> None:
    runs = {name: partial(mistake_run, case) for name, case in MISTAKES.items()}
    caption = (
        "Models that miss their user's meaning. What the user asks about is zero, but for the "
        f"slope between subjects. Level 0.05, over 1,000 replications {MEASURED}"
    )
    publish("structure-mistakes", rates(runs, 1000, "mistakes"), "Study", caption, digits=3)


def warns_of_structure(result) -> bool:
    return any(words in warning for warning in result.warnings for words in ON_STRUCTURE)


def quiet_run(case: Case, rng) -> dict[str, bool]:
    drawn = case.draw(rng)
    table = drawn.table | {"subject": drawn.subjects}
    result = checked_anova(drawn.curves, case.model, table, rng, subjects="subject")
    return {"warned": warns_of_structure(result)}


def spm1d_sets(*families: str):
    from spm1d import data

    for family in families:
        for name, kind in vars(getattr(data.uv1d, family)).items():
            if inspect.isclass(kind) and not name.startswith("_"):
                yield family, name, kind().get_data()


def quiet() -> None:
    cases = SUITE | FRESH | NULLS | HARDER_NULLS
    simulated = {name: case for name, case in cases.items() if ":" not in case.background}
    found = rates({name: partial(quiet_run, case) for name, case in simulated.items()}, 50, "quiet")
    shares = [row["warned"] for row in found.values()]
    rows = {
        "The factor suite's simulated designs": {
            "Studies": 50 * len(shares),
            "Warned": round(50 * sum(shares)),
        }
    }
    repeated = "anova1rm", "anova2rm", "anova3rm", "anova2onerm", "anova3onerm", "anova3tworm"
    warned = []
    for family, _, (curves, *labels) in spm1d_sets(
        "regress", "anova1", "anova2", "anova3", *repeated
    ):
        roles = {"subjects": "subject"} if family in repeated else {}
        table = {"subject": labels.pop()} if roles else {}
        factors = dict(zip("ABC", labels, strict=False))
        model = "A" if family == "regress" else " * ".join(f"C({name})" for name in factors)
        warned.append(
            warns_of_structure(checked_anova(curves, model, table | factors, SEED, **roles))
        )
    rows["spm1d's example sets"] = {"Studies": len(warned), "Warned": sum(warned)}
    caption = (
        "Warnings about structure in well-specified studies. Measured by `make bench-structure`."
    )
    publish("structure-quiet", rows, "Source", caption, digits=0)


def beside_spm1d() -> None:
    import spm1d

    rows = {}
    for family, name, (curves, *labels) in spm1d_sets("anova2nested", "anova3nested"):
        table = dict(zip("ABC", labels, strict=False))
        roles = {"clusters": "B"} | ({"subjects": "C"} if "C" in table else {})
        with warnings.catch_warnings(action="ignore"):
            term = anova(curves, "C(A)", table=table, rng=SEED, **roles).terms["A"]
            theirs = getattr(spm1d.stats, family)(curves, *labels, equal_var=True)[0].inference(
                0.05
            )
        rows[name.removeprefix("SPM1D_")] = {
            "Curves": len(curves),
            "Clusters": term.among[0].total,
            "mixproj's p": f"{term.pvalue:.3g}",
            "spm1d rejects": "yes" if theirs.h0reject else "no",
        }
    caption = (
        "The outer factor of spm1d's nested example sets, with the factor in it as clusters. "
        "Measured by `make bench-structure`."
    )
    publish("structure-spm1d", rows, "Set", caption, digits=0)


PARTS = {"nested": nested, "mistakes": mistakes, "quiet": quiet, "spm1d": beside_spm1d}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=list(PARTS))
    for part in parser.parse_args().only:
        PARTS[part]()
