"""The components of a test, as one row of a detailed summary."""

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core.results.base import Component

_MOST_COMPONENTS = 4


def components_in_words(components: dict[str, Component]) -> str:
    """Return each component's statistic and p-value, or those of the strongest if they are many."""

    def rank(name: str) -> tuple[float, float]:
        return components[name].pvalue, -without_rounding_error(components[name].statistic)

    names = list(components)
    opening = ""
    if len(names) > _MOST_COMPONENTS:
        opening = f"strongest of {len(names)}: "
        names = sorted(names, key=rank)[:_MOST_COMPONENTS]
    entries = [
        f"{name} {components[name].statistic:.3g} (p = {components[name].pvalue:.3g})"
        for name in names
    ]
    return f"{opening}{', '.join(entries)}; not adjusted"
