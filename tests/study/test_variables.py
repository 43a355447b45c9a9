"""A column becomes the same variable, or the same error, whatever the hash seed."""

import numpy as np
import pytest

from mixproj_core.study.axis import counted_axis
from mixproj_core.study.study import Study
from mixproj_core.study.variables import variable_of


def variable(entries, mark=None):
    study = Study(np.zeros((len(entries), 2, 1)), counted_axis(2), table={"dose": entries})
    return variable_of(study, "dose", mark, np.arange(len(entries)), "write {}(dose)".format)


@pytest.mark.parametrize("step", [1, -1])
def test_an_ambiguous_comma_is_shown_by_the_first_longest_entry(step):
    longest = [f"{thousands},500" for thousands in range(10, 40)][::step]
    with pytest.raises(ValueError, match=f"as in '{longest[0]}'"):
        variable(["1,500", *longest])


@pytest.mark.parametrize("step", [1, -1])
def test_a_level_given_as_number_and_as_text_keeps_its_first_form(step):
    numbers = list(range(10))
    first, second = [numbers, list(map(str, numbers))][::step]
    assert variable([*first, *second], mark="C").levels == tuple(first)
