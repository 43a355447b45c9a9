"""Lay a summary out for a terminal or a notebook."""

from dataclasses import dataclass
from html import escape
from textwrap import TextWrapper
from typing import NamedTuple

from mixproj_core.output.view.base import Fact

_WIDTH = 76
_LABEL_WIDTH = 13
_CELL_STYLE = 'style="text-align: left; vertical-align: top; padding-right: 1em"'


class Statement(NamedTuple):
    """A conclusion, and the bullet points under it."""

    text: str
    bullets: list[str]


@dataclass(frozen=True)
class Summary:
    """A result in words: the answer, and a table of the warnings and the facts behind it."""

    answer: list[Statement]
    facts: list[Fact]
    warnings: tuple[str, ...]

    @property
    def _rows(self) -> list[Fact]:
        # Warnings come first, since they may undo the answer above them.
        return [Fact("Warning", warning) for warning in self.warnings] + self.facts

    def text(self) -> str:
        """Return the summary wrapped for a terminal."""
        lines = []
        for statement in self.answer:
            lines.append(_wrapped(statement.text))
            lines += [_wrapped(bullet, prefix="  - ") for bullet in statement.bullets]
        lines.append("")
        lines += [_wrapped(text, prefix=f"  {label:<{_LABEL_WIDTH}}") for label, text in self._rows]
        return "\n".join(lines)

    def html(self) -> str:
        """Return the summary as HTML for a notebook."""
        answer = ""
        for statement in self.answer:
            answer += f"<p><strong>{escape(statement.text)}</strong></p>"
            if statement.bullets:
                items = "".join(f"<li>{escape(bullet)}</li>" for bullet in statement.bullets)
                answer += f"<ul>{items}</ul>"
        rows = "".join(
            f"<tr><th {_CELL_STYLE}>{label}</th><td {_CELL_STYLE}>{escape(text)}</td></tr>"
            for label, text in self._rows
        )
        # The classes stop MathJax from typesetting dollar signs in a group's name.
        return (
            '<div class="mixproj-result tex2jax_ignore mathjax_ignore">'
            f"{answer}<table>{rows}</table></div>"
        )


def _wrapped(text: str, prefix: str = "") -> str:
    """Wrap text after a prefix, with a hanging indent, and never break a line within "p = 0.1"."""
    wrapper = TextWrapper(
        width=_WIDTH,
        initial_indent=prefix,
        subsequent_indent=" " * len(prefix),
        break_on_hyphens=False,
        break_long_words=False,
    )
    unbreakable = text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    return wrapper.fill(unbreakable).replace("\N{NO-BREAK SPACE}", " ")
