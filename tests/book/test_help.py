"""The `help()` of every public function stands alone, in numpydoc."""

import ast
import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import jupytext
import pytest

from mixproj_core import laws

BOOK = Path(__file__).resolve().parents[2] / "book"
DIRECTIVE = re.compile(r"\.\. auto(?:function|class):: ([\w.]+).*((?:\n +:.*)*)")


def methods_of(cls, options):
    """Yield the methods that the reference page shows of a class."""
    members = re.search(r":members:(.*)", options)
    if members is None:
        return
    listed = re.findall(r"\w+", members[1]) or dir(cls)
    for name in listed:
        if not name.startswith("_") and inspect.isroutine(getattr(cls, name, None)):
            yield f"{cls.__name__}.{name}", getattr(cls, name)


def on_the_reference_page():
    directives = DIRECTIVE.findall((BOOK / "reference.md").read_text("utf-8"))
    directives += [(f"mixproj_core.laws.{name}", ":members:") for name in laws.__all__]
    for path, options in directives:
        documented = resolve_name(path)
        if inspect.isclass(documented):
            yield from methods_of(documented, options)
        elif callable(documented):
            yield path, documented


def imported_by_chapters():
    for chapter in BOOK.glob("*.md"):
        cells = jupytext.read(chapter).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        for statement in re.findall(r"^from mixproj_core\S* import (?:\([^)]*\)|.*)", code, re.M):
            (node,) = ast.parse(statement).body
            for alias in node.names:
                path = f"{node.module}.{alias.name}"
                if inspect.isfunction(inspect.unwrap(resolve_name(path))):
                    yield path, resolve_name(path)


PUBLIC = dict(sorted([*on_the_reference_page(), *imported_by_chapters()], key=lambda item: item[0]))


def sections_of(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries_of(section):
    """Return the description under each name of a section."""
    entries = {}
    for heading, description in re.findall(r"^(\S.*)\n?((?: .*\n?|\n)*)", section, re.M):
        for name in heading.split(" : ")[0].split(", "):
            entries[name.lstrip("*")] = description.strip()
    return entries


def test_both_sources_of_public_functions_are_found():
    assert {"mixproj_core.compare", "Comparison.plot"} <= PUBLIC.keys()
    assert "mixproj_core.research.book.tables.table" in PUBLIC


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_and_what_is_returned_are_described(name):
    signature = inspect.signature(PUBLIC[name])
    sections = sections_of(inspect.getdoc(PUBLIC[name]))
    described = entries_of(sections.get("Parameters", "") + sections.get("Other Parameters", ""))

    assert described.keys() >= signature.parameters.keys() - {"self"}
    for parameter, description in described.items():
        assert description, parameter
        assert not re.match(r"(As (for|in)|See|The same as) [^.]*\.$", description), parameter
    if signature.return_annotation not in (None, "None"):
        returned = entries_of(sections.get("Returns") or sections["Yields"])
        assert all(returned.values())
