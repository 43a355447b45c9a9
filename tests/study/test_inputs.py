import numpy as np
import pandas as pd
import pytest
from skfda import FDataBasis, FDataGrid, FDataIrregular
from skfda.representation.basis import FourierBasis

from mixproj_core import projection_test, to_common_grid

GRID = np.linspace(0, 1, 16)


def outcome(x, y):
    result = projection_test(x, y, rng=0)
    return result.statistic, result.pvalue


def test_every_container_gives_the_same_result(groups):
    for wrap in (
        np.ndarray.tolist,
        pd.DataFrame,
        lambda g: pd.DataFrame(g).astype("Float64"),
        lambda g: [pd.Series(row) for row in g],
        lambda g: FDataGrid(g, GRID),
    ):
        assert outcome(*map(wrap, groups)) == outcome(*groups)


@pytest.mark.parametrize("labels", [GRID, [f"t{i}" for i in range(16)], list("abcdefghijklmnop")])
def test_shuffled_columns_are_aligned_by_label(groups, labels, rng):
    x, y = (pd.DataFrame(group, columns=labels) for group in groups)
    assert outcome(x, y.iloc[:, rng.permutation(16)]) == outcome(*groups)
    assert outcome(x, y.iloc[:, ::-1]) == outcome(*groups)


def test_numbered_columns_go_in_grid_order_whichever_group_is_first(groups):
    x, y = (pd.DataFrame(group, columns=map(str, range(16))) for group in groups)
    assert outcome(x.sort_index(axis=1), y.sort_index(axis=1)) == outcome(*groups)
    assert outcome(y.iloc[:, ::-1], x) == outcome(*groups)


def test_a_rounded_grid_is_the_same_grid_but_a_shifted_one_is_not(groups):
    x, y = groups
    assert outcome(FDataGrid(x, GRID), pd.DataFrame(y, columns=GRID.round(6))) == outcome(x, y)
    with pytest.raises(ValueError, match="different grids"):
        outcome(FDataGrid(x, GRID), FDataGrid(y, GRID + 0.01))


def test_matching_by_position_is_not_silent(groups):
    with pytest.warns(UserWarning, match="y has no column labels"):
        outcome(pd.DataFrame(groups[0], columns=GRID), groups[1])


def test_a_label_column_left_in_a_frame_is_pointed_out(groups):
    x, y = (pd.DataFrame(g).add_prefix("t").assign(group=k) for k, g in enumerate(groups))
    with pytest.warns(UserWarning, match="column 'group' counts as a point"):
        outcome(x, y)


def test_basis_curves_are_evaluated_on_one_grid(rng):
    x, y = (FDataBasis(FourierBasis(n_basis=k), rng.normal(size=(9, k))) for k in (5, 7))
    fine = np.linspace(0, 1, 128)
    assert outcome(x, y) == outcome(x(fine)[..., 0], y(fine)[..., 0])
    assert outcome(x, y.to_grid(GRID)) == outcome(x(GRID)[..., 0], y(GRID)[..., 0])
    with pytest.raises(ValueError, match="different domains"):
        outcome(x, FDataBasis(FourierBasis((0, 2), 7), y.coefficients))


def spoiled(value, dtype=float):
    curves = np.ones((4, 16), dtype)
    curves[2, 5] = value
    return curves


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (spoiled(np.nan), r"y\[2, 5\] is NaN"),
        (spoiled(-np.inf), r"y\[2, 5\] is infinite"),
        (spoiled(1e300), r"y\[2, 5\] is 1e\+300"),
        (spoiled("high", object), r"y\[2, 5\] is 'high'"),
        (spoiled(None, object), r"y\[2, 5\] is 'None'"),
        (spoiled(1j, complex), "not a real number"),
        (np.ma.masked_equal(spoiled(7), 7), r"y\[2, 5\] is masked"),
        (np.ones((1, 16)), "at least 2 curves"),
        (np.ones(16), "2-D"),
        (np.ones((4, 15)), "x has 16 points a curve and y has 15"),
        ([[1, 2, 3], [1, 2]], "row 0 has 3 points and row 1 has 2"),
        (np.broadcast_to(0.0, (10**6, 10**6)), "the limit"),
    ],
)
def test_bad_curves_are_refused_with_their_place(groups, y, message):
    with pytest.raises(ValueError, match=message):
        outcome(groups[0], y)


def test_common_grid_recovers_lines_and_never_extrapolates():
    times = [[0, 0.3, 1], [0.9, 0.2, 0.5, 1.4], [0.1, 0.4, 0.6, 1.2]]
    curves = [[slope * t for t in at] for slope, at in enumerate(times)]
    curves[2][1] = np.nan
    frame = to_common_grid(curves, times, n_points=5)
    np.testing.assert_allclose(frame.columns, np.linspace(0.2, 1, 5))
    np.testing.assert_allclose(frame, np.outer([0, 1, 2], frame.columns))
    backwards = to_common_grid(curves[::-1], times[::-1], n_points=5)
    np.testing.assert_array_equal(backwards[::-1], frame)


def test_common_grid_takes_scikit_fda_irregular_data():
    data = FDataIrregular([0, 2], np.c_[[0.0, 2, 0, 1, 2]], np.c_[[0.0, 4, 1, 5, 1]])
    np.testing.assert_allclose(to_common_grid(data, n_points=3), [[0, 2, 4], [1, 5, 1]])


@pytest.mark.parametrize(
    ("curves", "times", "message"),
    [
        ([[1, 2], [1, 2, 3]], None, "span='stretch'"),
        ([[1, 2], [1, 2]], [[0, 1], [2, 3]], "share no interval"),
        ([[1, 2], [1, np.nan]], None, "curve 1 has 1 values"),
        ([[1, 2, 3]], [0, 1, 1], "two values at time 1"),
    ],
)
def test_common_grid_refuses_what_it_would_have_to_guess(curves, times, message):
    with pytest.raises(ValueError, match=message):
        to_common_grid(curves, times)
