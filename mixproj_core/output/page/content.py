"""What a kind of result gives the page of its own."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Content:
    """The parts of a page that differ between kinds of result, in the order in which they stand.

    Each list holds HTML, and each string plain text.
    """

    title: str
    subtitle: str
    short_subtitle: str  # for the browser's tab
    overview: list[str]  # follows the opening verdict
    curves: list[str]
    pairs: list[str] = field(default_factory=list)
    where: list[str]
    methods: str
