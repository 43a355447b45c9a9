"""How columns relate, against sets; and which columns without a role draw a warning."""

import numpy as np
import pandas as pd
import pytest
from cases.structure_suite import EQUAL, cages, litters, noise, words
from hypothesis import given
from hypothesis import strategies as st

from mixproj_core import anova, compare
from mixproj_core.study.structure import Relation, crossed, labels_in_each, relation
from mixproj_core.study.study import codes_of

QUICK = {"n_permutations": 39, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=12))
def test_relations_are_those_of_the_sets_of_rows(pairs):
    def sets(column):
        return [{row for row, each in enumerate(column) if each == label} for label in set(column)]

    def is_inside(inner, outer):
        return all(any(one <= other for other in sets(outer)) for one in sets(inner))

    first, second = zip(*pairs, strict=True)
    expected = {
        (True, True): Relation.SAME,
        (True, False): Relation.NESTED,
        (False, True): Relation.HOLDS,
        (False, False): Relation.CROSSED,
    }[is_inside(first, second), is_inside(second, first)]
    assert relation(codes_of(first), codes_of(second)) == expected
    assert crossed(codes_of(first), codes_of(second)).tolist() == codes_of(pairs).tolist()
    counts = [len({b for a, b in pairs if a == label}) for label in dict.fromkeys(first)]
    assert labels_in_each(codes_of(first), codes_of(second)).tolist() == counts


def warnings_of(door, table, rng, factor="arm", **roles):
    """The curves are independent noise, so only the labels can give a warning."""
    frame = table.join(pd.DataFrame(noise(rng, len(table))).add_prefix("t"))
    test = anova if door == "anova" else compare
    return " ".join(test(frame, factor, **roles, **QUICK).warnings)


@pytest.mark.parametrize("door", ["anova", "compare"])
@pytest.mark.parametrize("name", ["cage", "Zimmer", "day of recording"])
@pytest.mark.parametrize("roles", [{"subjects": "mouse"}, {}])
def test_cages_are_warned_of_under_any_name_though_no_curves_are_alike(door, name, roles, rng):
    table = cages(*EQUAL, rng, 0)[1].rename(columns={"cage": name})
    assert f"clusters={name!r}" in warnings_of(door, table, rng, **roles)
    assert name not in warnings_of(door, table, rng, **roles, clusters=name)


def test_cages_are_found_inside_one_factor_of_several_and_inside_a_slope(rng):
    table = cages(*EQUAL, rng, 0)[1].rename(columns={"cage": "box"})
    table["sex"] = ["F", "M"] * 16
    table["dose"] = np.repeat([0.5, 1.5, 2.5, 4.5], 8)
    assert "8 sets within 'arm'" in warnings_of("anova", table, rng, "arm * sex", subjects="mouse")
    assert "8 sets within 'dose'" in warnings_of("anova", table, rng, "dose", subjects="mouse")


def test_a_level_above_the_clusters_is_warned_of_too(rng):
    table = cages((3,) * 8, (3,) * 8, rng, 0)[1]
    table["room"] = [f"r{int(cage[1:]) // 2}" for cage in table.cage]
    found = warnings_of("anova", table, rng, subjects="mouse", clusters="cage")
    assert "16 clusters into 8 sets" in found
    assert "clusters='room' instead" in found


def test_litters_that_cross_the_arms_and_a_lone_cage_are_known_by_name(rng):
    assert "clusters='litter'" in warnings_of("anova", litters(rng, 0)[1], rng, subjects="mouse")
    table = cages((8,), (8,), rng, 0)[1]
    assert "has a single 'cage' of its own" in warnings_of("anova", table, rng, subjects="mouse")


def test_cages_numbered_afresh_in_each_arm_lead_to_crossing_them(rng):
    table = cages(*EQUAL, rng, 0)[1]
    table["cage"] = table.cage.str[1:].astype(int) % 4
    found = warnings_of("anova", table, rng, subjects="mouse", clusters="cage")
    assert "clusters=['arm', 'cage']" in found
    assert "cage" not in warnings_of(
        "anova", table, rng, subjects="mouse", clusters=["arm", "cage"]
    )


@pytest.mark.parametrize(
    ("plan", "name"), [("nested", "Wort"), ("square", "word"), ("crossed", "picture")]
)
def test_items_are_warned_of(plan, name, rng):
    table = words(plan, rng, 0)[1].rename(columns={"word": name})
    for door in ("anova", "compare"):
        assert f"items={name!r}" in warnings_of(door, table, rng, "condition", subjects="person")


def test_ordinary_columns_draw_no_warning(rng):
    people = pd.DataFrame({"person": range(40), "arm": np.repeat(["young", "old"], 20)})
    people["age"] = np.repeat([22, 70], 20) + rng.integers(5, size=40)  # ties, within the arms
    people["MMSE"] = np.repeat([60, 0], 20) + rng.integers(40, size=40)
    people["code"] = people.arm.str[0]
    people["sex"] = ["F", "M"] * 20
    trials = pd.DataFrame({"visit": np.repeat(["pre", "post"], 3), "trial": range(6)})
    table = people.merge(trials, how="cross")
    table["cell"] = table.arm + table.visit
    table["session"] = table.person.astype(str) + table.visit
    result = anova(noise(rng, 240), "arm * visit", table=table, subjects="person", **QUICK)
    assert result.warnings == ()


@pytest.mark.parametrize(("factor", "levels"), [("sex", "FM"), ("kind", "FM"), ("x", (1, 2))])
def test_ids_that_each_group_reuses_are_warned_of_whatever_the_factor_is_called(
    factor, levels, rng
):
    mouse, level, visit = np.indices((8, 2, 2)).reshape(3, -1)
    table = {
        "n": mouse,
        factor: np.array([*levels])[level],
        "visit": np.array(["pre", "post"])[visit],
    }
    curves = noise(rng, 16).repeat(2, axis=0) + 0.3 * noise(rng, 32)
    model = f"{factor} * visit"
    (warning,) = (
        each
        for each in anova(curves, model, table=table, subjects="n", **QUICK).warnings
        if "paired" in each
    )
    assert f"subjects=[{factor!r}, 'n']" in warning
    cured = anova(curves, model, table=table, subjects=[factor, "n"], **QUICK)
    assert cured.description.startswith(f"16 subjects. Between subjects: {factor!r}")
