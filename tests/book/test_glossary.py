"""A chapter that uses one of our own words links it to the glossary."""

import re
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[2] / "book"
# Those that have no other sense, so that a program can find them.
OWN_WORDS = ["hat", "bell", "soft maximum", "Gaussian view", "simple effect", "rhythm", "sign flip"]
RETIRED_WORDS = ["soft peak", "anchor"]
NOT_TEACHING = {"glossary", "package", "reference", "notation"}
CHAPTERS = [path for path in sorted(BOOK.glob("*.md")) if path.stem not in NOT_TEACHING]


def prose_of(chapter):
    """Leave out code, tables, headings and the text of links."""
    text = chapter.read_text("utf-8")
    text = re.sub(r"^```(\{code-cell\}|bash|python|text).*?^```", "", text, flags=re.M | re.S)
    return re.sub(r"^[#|].*|\[[^]]*\]\(.*?\)|(?<!\{term\})`[^`{}]*`(?=\W)", "", text, flags=re.M)


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_our_own_words_are_linked_or_defined(chapter):
    source = " ".join(chapter.read_text("utf-8").split())
    prose = " ".join(prose_of(chapter).split())
    unlinked = [
        word
        for word in OWN_WORDS
        if re.search(rf"\b{word}s?\b(?!-)", prose)
        and not re.search(rf"\{{term\}}`([^`]*<)?{word}>?`|\*{word}s?\*", source, re.IGNORECASE)
    ]
    assert unlinked == []
    assert [word for word in RETIRED_WORDS if word in prose] == []
