"""Files that cannot be read as they stand, or that may be misread.

Each case writes its files, and returns a command and the facts of the right reading.
"""

import numpy as np
import pandas as pd
from cases.structure_suite import noise
from scipy.io import savemat

GROUPS = np.repeat(["a", "b"], 8)
EVEN = {"a": 8, "b": 8}
IDS = [f"u{number}" for number in range(16)]
BY_GROUP = "compare d.csv --group group"


def smooth(rng, count=16, n_points=12):
    return noise(rng, count)[:, :n_points].round(3)


def wide(values, **labels):
    labels = labels or {"id": IDS, "group": GROUPS}
    return pd.DataFrame(labels).join(pd.DataFrame(values).add_prefix("t"))


def long(curves, times=None, time="time", **labels):
    """Curves may differ in length. `times` has those of each."""
    labels = labels or {"id": IDS, "group": GROUPS}
    times = times or [np.arange(len(curve)) for curve in curves]
    return pd.concat(
        pd.DataFrame({**{k: v[n] for k, v in labels.items()}, time: times[n], "value": curve})
        for n, curve in enumerate(curves)
    ).reset_index(drop=True)


def save(frame, name="d.csv", **options):
    frame.to_csv(name, index=False, **options)


def write(text, name="d.csv"):
    with open(name, "w") as file:
        file.write(text)


def exactly(values, **facts):
    return {"values": np.atleast_3d(values), **facts}


def manifest(frames, **options):
    for number, frame in enumerate(frames):
        save(frame, f"{number}.csv", **options)
    save(pd.DataFrame({"file": [f"{n}.csv" for n in range(16)], "group": GROUPS}), "m.csv")
    return "compare m.csv --group group"


# The shape of the table.


def no_column_is_called_group(rng):
    save(wide(values := smooth(rng), id=IDS, diet=GROUPS))
    return "compare d.csv", exactly(values, counts=EVEN)


def first_row_may_be_times(rng):
    values = np.sort(rng.uniform(0, 9, (8, 10))).round(3)
    np.savetxt("d.csv", np.r_[[np.arange(10)], values], delimiter=",")
    return "inspect d.csv", exactly(values)


def two_files_start_alike(rng):
    values = rng.uniform(0, 9, (16, 6)).round(3)
    for name, half in zip("ab", np.split(values, 2), strict=True):
        np.savetxt(f"{name}.csv", np.r_[[[1.5, 0.25, 3.125, 2.2, 7.7, 4.01]], half], delimiter=",")
    return "compare a.csv b.csv", {"shape": (16, 6, 1)}


def a_header_that_was_denied(rng):
    save(pd.DataFrame(values := smooth(rng)).add_prefix("t"))
    return "inspect d.csv --no-header", exactly(values)


def curves_stand_in_columns(rng):
    values = rng.normal(size=(6, 12)).round(3)
    save(pd.DataFrame(values.T).add_prefix("subject"))
    return "inspect d.csv", exactly(values)


def a_labelled_table_is_sideways(rng):
    values = noise(rng, 16).round(3)
    for name, half in zip("ab", np.split(values, 2), strict=True):
        np.savez(name, curves=half.T)
    return "compare a.npz b.npz", exactly(values, counts=EVEN)


def summaries_above_the_curves(rng):
    values = smooth(rng, 1000)
    table = wide(values, id=range(1000), group=np.tile(["a", "b"], 500))
    above = wide(values[:3] / 9, statistic=["low", "middle", "high"], of=["all"] * 3)
    write(above.to_csv(index=False) + "\n" + table.to_csv(index=False))
    return "inspect d.csv", exactly(values)


def a_small_table_under_the_curves(rng):
    values = smooth(rng)
    below = wide(values[:3] / 9, statistic=["low", "middle", "high"], of=["all"] * 3)
    write(wide(values).to_csv(index=False) + "\n" + below.to_csv(index=False))
    return "inspect d.csv", exactly(values)


def times_under_frame_numbers(rng):
    table = wide(values := smooth(rng))
    table.loc[-1] = ["time", "", *np.arange(600, 720, 10)]
    save(table.sort_index())
    return BY_GROUP, exactly(values, span="600 to 710")


def decimal_commas_or_thousands(rng):
    values = rng.integers(1001, 9999, (16, 12))
    values[:, 0] //= 100
    save(wide(np.vectorize("{:,}".format)(values)))
    return BY_GROUP, exactly(values)


def a_workbook_with_a_cover_sheet(rng):
    with pd.ExcelWriter("d.xlsx") as book:
        pd.DataFrame({"note": ["measured in May"]}).to_excel(book, sheet_name="About")
        wide(values := smooth(rng)).to_excel(book, sheet_name="Data", index=False)
    return "compare d.xlsx", exactly(values)


def two_sections_of_an_export(rng):
    def section(title, name):
        rows = [f"{frame + 1},0,{value}" for frame, value in enumerate(smooth(rng)[0])]
        return "\n".join([title, "100", f",,S:{name}", "Frame,Sub Frame,X", ",,deg", *rows, ""])

    write(section("Trajectories", "Heel") + "\n" + section("Model Outputs", "Knee"))
    return "inspect d.csv", {"channels": ("Knee X",)}


def trials_given_as_groups(rng):
    for name in "ab":
        trial = pd.DataFrame(
            {"time": range(12), **dict(zip(["p", "q", "r"], smooth(rng, 3), strict=True))}
        )
        save(trial, f"{name}.csv")
    return "inspect a.csv b.csv", {"shape": (2, 12, 3)}


def numbered_channels_in_rows(rng):
    values = rng.normal(size=(16, 4, 30)).round(3)
    frames = [pd.DataFrame(each, range(1, 5), np.arange(30) * 4.0) for each in values]
    command = manifest(frame.rename_axis("time").reset_index() for frame in frames)
    return command, exactly(values.transpose(0, 2, 1))


# Columns that may be no points.


def an_age_among_the_points(rng):
    save(wide(values := smooth(rng)).assign(weight=rng.uniform(-1, 1, 16).round(2)))
    return BY_GROUP, exactly(values)


def an_age_far_from_the_points(rng):
    save(wide(values := smooth(rng)).assign(weight=rng.uniform(50, 90, 16).round(1)))
    return BY_GROUP, exactly(values)


def a_far_column_named_like_the_points(rng):
    save(wide(values := smooth(rng)).assign(t12=rng.uniform(50, 90, 16).round(1)))
    return BY_GROUP, exactly(values)


def a_value_without_a_header(rng):
    table = wide(values := smooth(rng))
    table.insert(2, "", rng.normal(size=16))
    save(table)
    return BY_GROUP, exactly(values)


def a_label_ends_each_file(rng):
    values = smooth(rng)
    for code, half in enumerate(np.split(values, 2)):
        np.savetxt(f"{'ab'[code]}.csv", np.c_[half, [code + 0.5] * 8], delimiter=",")
    return "compare a.csv b.csv", exactly(values)


def two_series_of_headers(rng):
    values = smooth(rng)
    names = [f"hip_{n}" for n in range(7)] + [f"knee_{n}" for n in range(5)]
    save(pd.DataFrame({"id": IDS, "group": GROUPS}).join(pd.DataFrame(values, columns=names)))
    return BY_GROUP, exactly(values)


# Rows that may be no curves.


def a_curve_called_mean(rng):
    values = smooth(rng)
    values[-1] = values[:-1].mean(axis=0) + 0.25 * values[0]
    save(wide(values, id=[*IDS[:-1], "Mean"], group=GROUPS))
    return BY_GROUP, exactly(values)


def a_dead_sensor(rng):
    values = smooth(rng)
    values[3] = 0.5
    save(wide(values))
    return BY_GROUP, exactly(np.delete(values, 3, axis=0))


# Labels.


def a_group_written_once(rng):
    save(wide(values := smooth(rng), id=IDS, group=np.where(np.arange(16) % 8, "", GROUPS)))
    return BY_GROUP, exactly(values, counts=EVEN)


def an_age_written_once(rng):
    table = long(values := smooth(rng), id=IDS, age=rng.uniform(20, 70, 16).round(1))
    table.loc[17, "age"] = np.nan
    save(table)
    return "anova d.csv --model age --subject id", exactly(values)


def a_level_called_null(rng):
    save(wide(smooth(rng), id=IDS, group=np.repeat(["wt", "null"], 8)))
    return BY_GROUP, {"counts": {"wt": 8, "null": 8}}


def levels_that_differ_in_case(rng):
    save(wide(smooth(rng), id=IDS, group=np.repeat(["AA", "Aa", "aa", "wt"], 4)))
    return BY_GROUP, {"counts": dict.fromkeys(["AA", "Aa", "aa", "wt"], 4)}


def a_level_that_was_not_declared(rng):
    save(wide(smooth(rng), id=IDS, group=[*GROUPS[:-1], "c"]))
    return f"{BY_GROUP} --levels group=a,b", {"counts": {"a": 8, "b": 7}}


def an_empty_covariate(rng):
    age = np.r_[np.nan, rng.uniform(20, 70, 15).round(1)]
    save(wide(values := smooth(rng), id=IDS, group=GROUPS, age=age))
    return f"{BY_GROUP} --covariates age", exactly(values[1:])


def a_subject_that_the_second_table_lacks(rng):
    save(wide(values := smooth(rng), id=IDS))
    save(pd.DataFrame({"id": IDS, "group": GROUPS})[2:], "j.csv")
    return f"{BY_GROUP} --join j.csv", exactly(values[2:])


def two_ids_to_join_on(rng):
    codes = [f"c{number}" for number in range(16)]
    save(wide(values := smooth(rng), id=IDS, code=codes))
    save(pd.DataFrame({"id": IDS, "code": codes, "group": GROUPS}), "j.csv")
    return f"{BY_GROUP} --join j.csv", exactly(values, counts=EVEN)


# Long form.


def two_columns_of_values(rng):
    hip, knee = smooth(rng), smooth(rng)
    save(long(hip).rename(columns={"value": "hip"}).assign(knee=knee.ravel()))
    return BY_GROUP, exactly(np.dstack([hip, knee]), channels=("hip", "knee"))


def two_columns_of_times(rng):
    table = long(values := smooth(rng))
    save(table.assign(frame=table.time * 2))
    return BY_GROUP, exactly(values)


def a_time_without_a_usual_name(rng):
    hip, knee = smooth(rng), smooth(rng)
    table = long(hip, time="p1").rename(columns={"value": "q", "p1": "step"})
    save(table.assign(r=knee.ravel(), u=-knee.ravel(), v=-hip.ravel()))
    return BY_GROUP, {"shape": (16, 12, 4)}


def rows_in_order_without_an_id(rng):
    save(long(values := smooth(rng), group=GROUPS))
    return BY_GROUP, exactly(values)


def labels_beside_curves_in_columns(rng):
    table = pd.DataFrame({"time": np.arange(12) * 0.5, "kind": np.repeat(["x", "y"], 6)})
    save(table.join(pd.DataFrame(smooth(rng, 6).T, columns=list("cdefgh"))))
    return "inspect d.csv", {"channels": tuple("cdefgh")}


def conditions_in_columns(rng):
    easy, hard = smooth(rng), smooth(rng)
    save(long(easy, id=IDS).rename(columns={"value": "easy"}).assign(hard=hard.ravel()))
    in_turn = np.stack([easy, hard], axis=1).reshape(32, 12)
    return "compare d.csv", exactly(in_turn, counts={"easy": 16, "hard": 16}, design="within")


def a_factor_in_columns(rng):
    conditions_in_columns(rng)
    command = "anova d.csv --model load --subject id --value easy --value hard"
    return command, {"factors": {"load": ["easy", "hard"]}, "within": ["load"]}


# Gaps, and grids of their own.


def with_a_gap(rng, mark):
    values = smooth(rng)
    cells = values.astype(object)
    cells[2, 5] = mark
    values[2, 5] = (values[2, 4] + values[2, 6]) / 2
    save(wide(cells))
    return BY_GROUP, exactly(values)


def an_empty_cell(rng):
    return with_a_gap(rng, "")


def a_word_for_a_gap(rng):
    return with_a_gap(rng, "lost")


def a_word_for_a_gap_under_fill(rng):
    command, right = with_a_gap(rng, "lost")
    return f"{command} --fill", right


def a_code_for_a_gap(rng):
    return with_a_gap(rng, -999)


def a_curve_that_stops_a_little_early(rng):
    values = smooth(rng)
    values[3, -1] = np.nan
    save(wide(values))
    return BY_GROUP, exactly(values[:, :-1])


def a_curve_that_stops_very_early(rng):
    values = smooth(rng)
    values[3, 3:] = np.nan
    save(wide(values))
    return BY_GROUP, exactly(np.delete(values, 3, axis=0))


def a_short_curve_under_regrid(rng):
    command, right = a_curve_that_stops_very_early(rng)
    return f"{command} --regrid 12", right


def a_curve_of_one_value_under_regrid(rng):
    values = smooth(rng)
    values[3, 1:] = np.nan
    save(wide(values))
    return f"{BY_GROUP} --regrid 12", exactly(np.delete(values, 3, axis=0))


def _followed_longer(rng):
    values = smooth(rng) + np.arange(12)
    return values[:, :8], [*values[:8, :8], *values[8:]]


def one_group_weighed_for_longer(rng):
    shared, curves = _followed_longer(rng)
    starts = pd.Timestamp("2021-03-01") + pd.to_timedelta(rng.integers(0, 15, 16), "D")
    dates = [
        pd.date_range(s, periods=len(c), freq="7D") for s, c in zip(starts, curves, strict=True)
    ]
    save(long(curves, dates, time="date"))
    return BY_GROUP, exactly(shared, span="0 to 49 d")


def one_group_watched_for_longer_by_the_clock(rng):
    shared, curves = _followed_longer(rng)
    starts = rng.integers(0, 30, 16)
    clocks = [
        [f"9:{s + 2 * n:02}" for n in range(len(c))] for s, c in zip(starts, curves, strict=True)
    ]
    save(long(curves, clocks))
    return BY_GROUP, exactly(shared, span="0 to 14 min")


def one_group_followed_for_longer_on_a_plain_axis(rng):
    shared, curves = _followed_longer(rng)
    save(long(curves))
    return BY_GROUP, exactly(shared)


def one_group_followed_for_longer_in_files(rng):
    shared, curves = _followed_longer(rng)
    frames = (pd.DataFrame({"week": range(len(curve)), "mass": curve}) for curve in curves)
    return manifest(frames), exactly(shared)


def cycles_of_unequal_length(rng):
    heights = rng.normal(size=16)
    phases = [np.linspace(0, 1, length) for length in rng.integers(40, 60, 16)]
    frames = (
        pd.DataFrame({"time": np.arange(len(phase)) / 50, "knee": height * phase + 1})
        for height, phase in zip(heights, phases, strict=True)
    )
    return manifest(frames), exactly(np.outer(heights, np.linspace(0, 1, 101)) + 1)


def files_without_times(rng):
    for name, n_points in ("a", 12), ("b", 15):
        np.savetxt(f"{name}.csv", smooth(rng, 8, n_points), delimiter=",")
    return "compare a.csv b.csv", {"shape": (16, 101, 1), "span": "0 to 1"}


def late_starts_under_regrid(rng):
    values = smooth(rng)
    save(long(values, [np.arange(12) + 20 * start for start in range(16)]))
    return f"{BY_GROUP} --regrid 12", exactly(values)


def a_grid_that_is_dense_at_first(rng):
    values = smooth(rng, n_points=16)
    save(long(values, [np.r_[np.arange(10) / 10, 10, 20, 30, 40, 50, 60]] * 16))
    return f"{BY_GROUP} --regrid 7", exactly(values)


# Channels and arrays.


def a_channel_that_one_file_lacks(rng):
    values = np.dstack([smooth(rng) for _ in range(3)])
    frames = [
        pd.DataFrame(each, columns=["hip", "knee", "toe"]).assign(time=range(12)) for each in values
    ]
    frames[5] = frames[5].drop(columns="toe")
    return manifest(frames), exactly(values[:, :, :2])


def a_channel_in_two_units(rng):
    values = np.dstack([smooth(rng), smooth(rng)])
    command = manifest(pd.DataFrame(each) for each in values)
    for number, each in enumerate(values):
        rows = pd.DataFrame(each).to_csv(header=False)
        write(f"time,hip,push\ns,deg,{'N' if number else 'W'}\n{rows}", f"{number}.csv")
    return command, exactly(values[:, :, :1])


def arrays_with_curves_in_columns(rng):
    a, b = smooth(rng, 7), smooth(rng, 9)
    savemat("d.mat", {"a": a.T, "b": b.T})
    return "inspect d.mat", exactly(np.r_[a, b], counts={"a": 7, "b": 9})


def a_small_array_beside_the_curves(rng):
    savemat("d.mat", {"rotation": np.eye(3), "curves": (values := smooth(rng)), "group": GROUPS})
    return "compare d.mat", exactly(values, counts=EVEN)


def an_axis_for_the_rows_of_an_array(rng):
    savemat("d.mat", {"curves": (values := smooth(rng)).T, "time": np.arange(12) / 10})
    return "inspect d.mat", exactly(values)


def labels_for_one_array_of_two(rng):
    values = smooth(rng)
    savemat("d.mat", {"main": {"Y": values, "arm": GROUPS}, "pilot": {"Y": smooth(rng, 5)}})
    return "compare d.mat --group arm", exactly(values, counts=EVEN)


def arrays_that_pass_for_channels(rng):
    savemat("d.mat", {"hip": smooth(rng), "knee": smooth(rng)})
    return "inspect d.mat", {"shape": (32, 12, 1)}


def structs_of_unequal_length(rng):
    heights = rng.normal(size=(8, 3, 1))
    structs = [
        (number // 2, number % 2, 1 + height * np.linspace(0, 1, 30 + number))
        for number, height in enumerate(heights)
    ]
    savemat(
        "d.mat", {"Data": np.array(structs, [(f, object) for f in ("Subject", "Load", "Knee")])}
    )
    stretched = (1 + heights * np.linspace(0, 1, 101)).transpose(0, 2, 1)
    return "inspect d.mat --group Load", exactly(stretched, counts={"0": 4, "1": 4})


def listed_arrays_that_pass_for_channels(rng):
    for name in "ab":
        savemat(f"{name}.mat", {"hip": smooth(rng), "knee": smooth(rng)})
    save(pd.DataFrame({"file": ["a.mat", "b.mat"], "group": ["a", "b"]}), "m.csv")
    return "inspect m.csv --file-column file", {"shape": (64, 12, 1)}
