"""Write options as the flags of the command."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

# As flags, these options are followed by a list, as in `--ignore a b`. Any other that takes
# several entries is repeated, as in `--group a --group b`.
LISTED = ("covariates", "labels", "ignore", "keep", "ditto", "drop_rows", "drop_columns")


def several(given: Any) -> list[Any]:
    """Return an option that takes none, one or several things, as a list."""
    if given is None:
        return []
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        return [given]
    return list(given)


def flags(**options: Any) -> str:
    """Return options as flags that can be pasted into a shell.

    >>> flags(header=False, group=["arm", "Day 1"], drop_rows=[2, 5, 6, 7])
    "--no-header --group arm --group 'Day 1' --drop-rows 2 5-7"
    """
    return shlex.join(flag_words(options))


def flag_words(options: Mapping[str, Any]) -> Iterator[str]:
    """Yield options as the words of a command, unquoted."""
    for name, value in options.items():
        dashed = name.replace("_", "-")
        if isinstance(value, bool):
            yield f"--{dashed}" if value else f"--no-{dashed}"
        elif name in ("drop_rows", "drop_columns"):
            yield f"--{dashed}"
            yield from _as_ranges(value)
        elif name in (*LISTED, "classes"):
            yield f"--{dashed}"
            yield from map(str, several(value))
        else:
            for entry in map(str, several(value)):
                looks_like_flag = entry.startswith("-") and not entry[1:2].isdigit()
                if looks_like_flag:
                    yield f"--{dashed}={entry}"
                else:
                    yield f"--{dashed}"
                    yield entry


def _as_ranges(numbers: Sequence[int]) -> list[str]:
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
