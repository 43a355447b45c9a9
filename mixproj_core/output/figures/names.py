"""Fit the user's names for groups and channels into a figure."""

from collections.abc import Sequence

from mixproj_core.output.view.base import size_of
from mixproj_core.output.view.channels import Channels
from mixproj_core.results.base import GroupSummary

from .style import literal

# In characters:
LONGEST_SHORT_NAME = 10
_LONGEST_NAME_IN_LEGEND = 26
_LONGEST_CHANNEL_NAME = 16


def shortened(text: str, longest: int) -> str:
    """Cut text to length from the middle, since long labels often differ only at their end."""
    # An SVG allows no control codes.
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) <= longest:
        return text
    n_before = longest // 2
    n_after = longest - n_before - 1
    return f"{text[:n_before]}\N{HORIZONTAL ELLIPSIS}{text[-n_after:]}"


def short_names(names: Sequence[str], longest: int = LONGEST_SHORT_NAME) -> list[str]:
    """Return the names if they all fit, and otherwise numbers, which `legend_entries` explains."""
    all_fit = all(shortened(name, longest) == name for name in names)
    all_differ = len(set(names)) == len(names)
    if all_fit and all_differ:
        return list(names)
    return [f"[{number}]" for number in range(1, len(names) + 1)]


def legend_entries(groups: Sequence[GroupSummary], longest: int = LONGEST_SHORT_NAME) -> list[str]:
    """Return each group's name with its size, and with its number if `short_names` gave it one."""
    names = short_names([group.name for group in groups], longest)
    entries = []
    for group, short_name in zip(groups, names, strict=True):
        prefix = "Group" if short_name == group.name else short_name
        name = shortened(group.name, _LONGEST_NAME_IN_LEGEND)
        entries.append(f"{prefix} {name} (n = {size_of(group):,})")
    return entries


def channel_label(channels: Channels, channel: int, longest: int = _LONGEST_CHANNEL_NAME) -> str:
    """Return a channel's name, cut to length and safe to give to Matplotlib."""
    return literal(shortened(channels.name(channel), longest))
