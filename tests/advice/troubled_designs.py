"""Sound files, with a question that does not fit their design.

Each case writes its file, and returns a command and the facts of the right analysis.
"""

import numpy as np
import pandas as pd
from cases import structure_suite as suite
from cases.structure_suite import EQUAL, noise

from advice.troubled_files import save, wide


def _save(curves, table):
    save(wide(curves.round(3), **pd.DataFrame(table).reset_index(drop=True)))


def _mice(rng):
    _save(*suite.cages(*EQUAL, rng, 0))


def _numbered_mice(rng):
    curves, table = suite.cages(*EQUAL, rng, 0)
    _save(curves, table.assign(cage=pd.factorize(table.cage)[0] + 11))


def _words(rng):
    _save(*suite.words("nested", rng, 0, n_people=8, n_words=8))


def _visits(rng, visits=("pre", "post"), **more):
    """Two arms of 8 people, whose curves rise from visit to visit."""
    person, visit = np.indices((16, len(visits))).reshape(2, -1)
    table = {
        "person": [f"p{number}" for number in person],
        "arm": np.where(person < 8, "placebo", "treated"),
        "visit": np.array(visits)[visit],
        **{name: np.asarray(column)[person] for name, column in more.items()},
    }
    curves = noise(rng, 16)[person] + 0.3 * noise(rng, len(person)) + visit[:, None]
    _save(curves, table)


def _plain(rng, effect=0, **table):
    n_curves = len(next(iter(table.values())))
    _save(noise(rng, n_curves) + np.reshape(effect, (-1, 1)), table)


ARMS = np.repeat(["placebo", "treated"], 12)
BY_CAGE = {"units": "clusters"}
BY_PERSON = {"units": "subjects", "n_subjects": 16}

# Units.


def trials_taken_for_people(rng):
    _visits(rng, ["x", "x"])
    return "compare d.csv --group arm", BY_PERSON


def trials_taken_for_people_in_a_model(rng):
    _visits(rng)
    return "anova d.csv --model arm*visit", BY_PERSON | {"within": ["visit"]}


def pairs_taken_for_strangers(rng):
    _visits(rng)
    return "compare d.csv --group visit --ignore arm", {"design": "within"}


def pairs_with_trials_taken_for_strangers(rng):
    _visits(rng, ["pre", "pre", "post", "post"])
    return "compare d.csv --group visit --id person --ignore arm", BY_PERSON


def visits_within_arms_as_groups(rng):
    _visits(rng)
    return "compare d.csv --group arm --group visit", BY_PERSON | {"model": "arm * visit"}


def visits_within_arms_as_groups_of_subjects(rng):
    command, right = visits_within_arms_as_groups(rng)
    return f"{command} --subject person", right


def cages_taken_for_mice(rng):
    _mice(rng)
    return "compare d.csv --group arm --subject mouse", BY_CAGE


def rooms_that_hold_the_cages(rng):
    curves, table = suite.cages((2,) * 8, (2,) * 8, rng, 0)
    _save(curves, table.assign(room=[f"r{code // 2}" for code in pd.factorize(table.cage)[0]]))
    return "anova d.csv --model arm --subject mouse --cluster cage", {
        "cells": {"control": 4, "treated": 4}
    }


def one_cage_an_arm(rng):
    _save(*suite.cages((8,), (8,), rng, 0))
    return "anova d.csv --model arm --subject mouse", {"units": "subjects"}


def mice_numbered_in_each_cage(rng):
    curves, table = suite.cages(*EQUAL, rng, 0)
    _save(curves, table.assign(mouse=np.arange(32) % 4))
    return "anova d.csv --model arm --subject mouse --cluster cage", BY_CAGE | {"n_subjects": 32}


def mice_numbered_in_each_sex(rng):
    _plain(rng, mouse=np.arange(24) % 12, sex=np.repeat(["F", "M"], 12))
    return "compare d.csv --group sex --subject mouse", {"n_subjects": 24, "design": "independent"}


def words_under_compare(rng):
    _words(rng)
    return "compare d.csv --group condition --subject person", {"model": "condition"}


def words_in_a_model(rng):
    _words(rng)
    command = "anova d.csv --model condition --subject person"
    return command, {"columns": {"person": "subjects", "word": "items", "condition": "factor"}}


def items_in_a_plan_for_compare(rng):
    _words(rng)
    return "power d.csv --group condition --subject person --item word", {"model": "condition"}


def items_that_are_cages(rng):
    _mice(rng)
    return "anova d.csv --model arm --subject mouse --item cage", BY_CAGE


def items_without_subjects(rng):
    _mice(rng)
    return "anova d.csv --model arm --item cage", BY_CAGE


# Columns that go unused.


def a_visit_that_is_averaged(rng):
    _visits(rng, [1, 2, 3])
    return "compare d.csv --group arm --subject person --labels visit", {
        "model": "arm * C(visit)",
        "within": ["visit"],
    }


def a_visit_beside_marks_and_strata(rng):
    _visits(rng, site=["north", "south"] * 8, age=rng.uniform(20, 70, 16).round(1))
    command = "compare d.csv --group arm --subject person --strata site --covariates age"
    return command, {"model": "arm * visit + site + age"}


def a_visit_among_chosen_classes(rng):
    _visits(rng, diet=["x", "y", "x", "z"] * 4)
    command = "compare d.csv --group diet --classes x y --subject person --ignore arm"
    return command, {"model": "diet * visit", "n_subjects": 12}


def a_site_that_is_pooled(rng):
    site = np.tile(["north", "south"], 12)
    _plain(rng, 4 * (site == "north"), arm=ARMS, site=site)
    return "compare d.csv --group arm", {"design": "stratified"}


def a_factor_left_out_of_a_model_with_marks(rng):
    curves, table = suite.speed_acts_between(rng)
    shoes = np.array(["on", "off"])[table.groupby("person").cumcount() % 2]
    _save(curves + 4 * (shoes == "on")[:, None], table.assign(shoes=shoes))
    command = "anova d.csv --model between(speed)+within(speed) --subject person"
    return command, {"model": "between(speed) + within(speed) + shoes"}


def channels_taken_for_curves(rng):
    joint = np.tile(["hip", "knee"], 12)
    _plain(rng, 40 * (joint == "hip"), id=np.arange(24) // 2, arm=ARMS, part=joint)
    return "compare d.csv --group arm --subject id", {"shape": (12, 40, 2)}


def a_side_within_the_groups(rng):
    side = np.repeat(["N", "L", "R"], 12)
    _plain(rng, group=np.where(side == "N", "well", "ill"), side=side)
    return "compare d.csv --group group", {"counts": {"well": 12, "ill": 24}}


def a_side_of_one_within_the_groups(rng):
    side = np.repeat(["N", "L", "R", "B"], [12, 6, 6, 1])
    _plain(rng, group=np.where(side == "N", "well", "ill"), side=side)
    return "compare d.csv --group group", {"counts": {"well": 12, "ill": 13}}


def angles_that_wrap(rng):
    angles = (20 * noise(rng, 24) + np.linspace(100, 260, 40) + 180) % 360 - 180
    _save(angles, {"arm": ARMS})
    return "compare d.csv --group arm", {"warnings": []}


def positive_skewed_curves(rng):
    _save(np.exp(3 + noise(rng, 24)), {"arm": ARMS})
    return "compare d.csv --group arm", {"log": True}


def positive_skewed_curves_in_a_model(rng):
    _save(np.exp(3 + noise(rng, 24)), {"arm": ARMS})
    return "anova d.csv --model arm", {"log": True}


# Groups.


def a_group_of_one(rng):
    _plain(rng, arm=["patient"] + ["control"] * 24)
    return "compare d.csv --group arm", {"case": "patient", "n_permutations": 25}


def a_single_group(rng):
    _plain(rng, arm=["all"] * 12)
    return "compare d.csv --group arm", {"model": "1"}


def an_age_as_the_groups(rng):
    _plain(rng, age=20 + 2 * np.arange(24))
    return "compare d.csv --group age", {"model": "age", "factors": {}}


def very_many_ages_as_the_groups(rng):
    _plain(rng, age=20 + np.arange(120) / 2)
    return "compare d.csv --group age", {"model": "age", "factors": {}}


def doses_crossed_with_arms(rng):
    _plain(rng, arm=np.repeat(ARMS, 2), dose=np.tile([0.5, 1.5, 4.0], 16))
    command = "compare d.csv --group arm --group dose"
    return command, {"factors": {"arm": ["placebo", "treated"], "dose": ["0.5", "1.5", "4.0"]}}


def a_baseline_among_three_visits(rng):
    _visits(rng, ["pre", "mid", "post"])
    command = "compare d.csv --group arm --subject person --baseline visit=pre"
    return command, BY_PERSON | {"model": "arm * visit"}


# The columns of a model.


def a_code_for_an_age(rng):
    _plain(rng, age=np.r_[-999, -999, rng.integers(20, 70, 22)])
    return "anova d.csv --model age", {"shape": (22, 40, 1)}


def a_declared_code_for_an_age(rng):
    command, right = a_code_for_an_age(rng)
    return f"{command} --missing -999", right


def a_word_for_a_missing_level(rng):
    _plain(rng, diet=["NA", "NA", *ARMS[2:]])
    return "anova d.csv --model diet", {"cells": {"placebo": 10, "treated": 12}}


def levels_of_a_model_that_differ_in_case(rng):
    _plain(rng, gene=np.repeat(["AA", "Aa", "aa", "wt"], 6))
    return "anova d.csv --model gene", {"factors": {"gene": ["AA", "Aa", "aa", "wt"]}}


def levels_that_differ_only_in_case(rng):
    _plain(rng, gene=np.repeat(["AA", "Aa"], 12))
    return "anova d.csv --model gene", {"factors": {"gene": ["AA", "Aa"]}}


def dates_with_two_orders(rng):
    _visits(rng, ["01/02/2024", "02/01/2024"])
    return "anova d.csv --model visit --subject person --ignore arm", {"within": ["visit"]}


def commas_in_a_joined_slope(rng):
    people = [f"p{number}" for number in range(24)]
    _plain(rng, id=people)
    save(
        pd.DataFrame({"id": people, "speed": [f"1,{n}" for n in rng.integers(101, 999, 24)]}),
        "j.csv",
        sep="\t",
    )
    return "anova d.csv --model speed --join j.csv", {"factors": {}}


# The formula.


def _mistake(name, rng, flags=""):
    case = suite.MISTAKES[name]
    _save(*case.draw(rng))
    return f"anova d.csv --model '{case.model}' {flags}", {"model": case.cured_model}


def an_age_that_moves_the_change(rng):
    return _mistake("Age moves the change", rng, "--subject person")


def a_slope_mostly_between(rng):
    return _mistake("A true slope between subjects", rng, "--subject person")


def a_sum_with_unequal_cells(rng):
    return _mistake("A sum, with unequal cells", rng)


def slopes_over_unequal_ranges(rng):
    return _mistake("Steeper with a wider range", rng, "--subject person")


def random_effects(rng):
    _mice(rng)
    return "anova d.csv --model 'arm + (1 | cage/mouse)'", BY_CAGE | {"model": "arm"}


def a_nested_term(rng):
    _mice(rng)
    return "anova d.csv --model arm/cage", BY_CAGE | {"model": "arm"}


def an_interaction_alone(rng):
    _visits(rng)
    return "anova d.csv --model arm:visit --subject person", {"model": "arm * visit"}


def cages_as_a_factor(rng):
    _mice(rng)
    return "anova d.csv --model arm+cage", BY_CAGE | {"model": "arm"}


def cages_as_a_slope(rng):
    curves, table = suite.cages((2,) * 8, (2,) * 8, rng, 0)
    _save(curves, table.assign(cage=pd.factorize(table.cage)[0] * 7 % 16))
    return "anova d.csv --model arm+cage", BY_CAGE | {"model": "arm"}


def sites_as_a_slope(rng):
    _plain(rng, arm=np.repeat(ARMS, 4), site=np.tile(np.arange(16) ** 2, 6))
    return "anova d.csv --model arm+site", {"model": "arm + C(site)"}


def subjects_as_a_term(rng):
    _visits(rng)
    return "anova d.csv --model visit+person --subject person --ignore arm", {"model": "visit"}


def trials_as_a_term(rng):
    person, visit = np.indices((60, 2)).reshape(2, -1)
    names = [f"r{number}" for number in range(120)]
    _plain(rng, person=[f"p{n}" for n in person], visit=np.where(visit, "post", "pre"), take=names)
    return "anova d.csv --model take --subject person --ignore visit", {"model": "1"}


def a_side_nested_in_a_factor(rng):
    a_side_within_the_groups(rng)
    return "anova d.csv --model group+side", {"model": "side"}


def a_plan_without_its_term(rng):
    _visits(rng)
    return "power d.csv --model arm*visit --subject person", {"method": "anova"}


def pairs_that_were_not_centred(rng):
    subjects = np.arange(24) % 12
    _save(3 * noise(rng, 12)[subjects] + noise(rng, 24), {"id": subjects, "arm": ARMS})
    return "test d.csv --group arm --paired", {"centered": True}


def a_verdict_that_hangs_on_the_directions(rng):
    _plain(rng, ARMS == "treated", arm=ARMS)
    return "test d.csv --group arm --method haar --directions 2", {}


def ids_that_repeat_in_unlike_curves(rng):
    _plain(
        rng, patient=[f"p{n}" for n in "abcdefghijkl" * 2], condition=np.repeat(["pre", "post"], 12)
    )
    return "anova d.csv --model condition", {"within": ["condition"]}


def numbers_taken_for_a_factor(rng):
    _plain(rng, dose=np.tile([1, 2, 4], 8))
    return "anova d.csv --model dose", {"model": "slope(dose)"}


def a_word_among_many_numbers(rng):
    _plain(rng, code=[*range(14), "spare"] * 2)
    return "anova d.csv --model code", {"model": "C(code)"}


def an_empty_cell_of_an_interaction(rng):
    _plain(rng, arm=ARMS, site=["north"] * 18 + ["south"] * 6)
    return "anova d.csv --model arm*site", {"model": "arm + site"}


def commas_in_a_slope_beside_whole_numbers(rng):
    command, right = commas_in_a_joined_slope(rng)
    save(wide(rng.integers(0, 99, (24, 10)), id=[f"p{number}" for number in range(24)]))
    return command, right
