"""What the methods paragraphs on groups and on terms both say."""

from mixproj_core.output.view.base import View

STANDARDIZED = "Channels were standardized, so that their units did not matter."


def curves_and_software(view: View) -> str:
    """Return a phrase such as "curves of 40 points in 3 channels, with mixproj 0.3.0"."""
    curves = f"curves of {view.n_points:,} points"
    if view.channels.are_several:
        curves += f" in {view.channels.count:,} channels"
    return f"{curves}, with mixproj {view.result.versions['mixproj']}"


def with_seed(view: View) -> str:
    """Return a phrase such as ", with seed 1" to append, or nothing if the seed is not known."""
    seed = view.result.seed
    return "" if seed is None else f", with seed {seed}"
