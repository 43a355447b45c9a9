"""Sphinx additions: downloads, reports, marked values and lines, command flags, no Thebe."""

import argparse
import os
import re
import shutil
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx_proof.domain import ProofDomain

from mixproj_core.cli.arguments import build_parser

_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*)")
_SUMMARY_WIDTH = 76
_MOST_JOBS = 4
# These keep no state while pages are read, but do not tell Sphinx.
_STATELESS = "sphinx_jupyterbook_latex", "sphinx_multitoc_numbering", "sphinx-mathjax-offline"


def _offer_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Add the executed notebook to the theme's download menu, which has only the Markdown."""
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    if executed.is_file():
        target = Path(app.outdir, "_sources", f"{page}.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(executed, target)
        context["ipynb_source"] = f"{page}.ipynb"


def _make_room_for_reports(app: Sphinx) -> None:
    """The kernels inherit this variable, and the case study copies its reports there."""
    folder = Path(app.outdir, "book", "reports")
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["MIXPROJ_SITE_REPORTS"] = str(folder)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], *_: Any) -> None:
    """Jupyter Book always adds Thebe's script, and twice, which is an error in the console."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}"]


def _help_paragraph(text: str) -> nodes.paragraph:
    """Smart quotes would spoil what a reader types, such as --fill or '*Knee*'."""
    parts = [
        nodes.literal(text=part) if _FLAG.fullmatch(part) else nodes.Text(part)
        for part in _FLAG.split(f"{text[:1].upper()}{text[1:]}.")
    ]
    return nodes.paragraph("", "", *parts, support_smartquotes=False)


def _flag_entry(action: argparse.Action) -> nodes.definition_list_item:
    value = action.metavar or "|".join(map(str, action.choices or ()))
    value = " ".join(value) if isinstance(value, tuple) else value
    more = "..." if action.nargs == "+" else ""
    term = f"{', '.join(action.option_strings)} {value}{more}".strip()
    text = (action.help or "") % {"default": action.default}
    return nodes.definition_list_item(
        "",
        nodes.term("", "", nodes.literal(text=term)),
        nodes.definition("", _help_paragraph(text)),
    )


def _flag_list(actions: list[argparse.Action]) -> nodes.definition_list:
    return nodes.definition_list("", *map(_flag_entry, actions), classes=["flags"])


def _flag_group(group: argparse._ArgumentGroup) -> list[nodes.Node]:
    heading = nodes.rubric(text=(group.title or "").capitalize())
    remark = [_help_paragraph(group.description)] if group.description else []
    return [heading, *remark, _flag_list(group._group_actions)]


def _commands() -> dict[str, argparse.ArgumentParser]:
    actions = build_parser()._actions
    return next(a.choices for a in actions if isinstance(a, argparse._SubParsersAction))


class CommandReference(SphinxDirective):
    """`{mixproj-command} test` lists that command's flags, less those of a second command."""

    required_arguments = 1
    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        parser, *others = (_commands()[name] for name in self.arguments)
        known = {(a.dest, a.help) for other in others for a in other._actions}
        # What is left of a second command's flags is too short for headings.
        headed = [] if others else parser._action_groups[2:]  # past argparse's own two
        plain = [a for g in parser._action_groups if g not in headed for a in g._group_actions]
        own = [a for a in plain if a.dest != "help" and (a.dest, a.help) not in known]
        usage = parser.format_usage().removeprefix("usage: ").strip()
        return [
            nodes.literal_block(text=usage, language="text"),
            _flag_list(own),
            *(node for group in headed for node in _flag_group(group)),
        ]


def _output_line(line: str) -> str:
    whole_flags = _FLAG.sub(r'<span class="flag">\1</span>', escape(line, quote=False))
    return f'<span class="line">{whole_flags}</span>'


def _mark_long_lines(app: Sphinx, tree: nodes.document, _: str) -> None:
    """Let the style sheet wrap long printed lines, so that a copied one is still one line."""
    for block in list(tree.findall(nodes.literal_block)):
        lines = block.astext().splitlines()
        is_plain_output = "output" in block["classes"] and "\x1b" not in block.astext()
        if is_plain_output and any(len(line) > _SUMMARY_WIDTH for line in lines):
            classes, text = " ".join(block["classes"]), "\n".join(map(_output_line, lines))
            html = f'<div class="{classes}"><div class="highlight"><pre>{text}</pre></div></div>'
            block.parent.replace(block, nodes.raw("", html, format="html"))


def _mark_inline_values(app: Sphinx) -> None:
    """Wrap each `{eval}` result in a span, so that the browser test can find an empty one."""

    class MarkedEval(EvalRoleAny):
        def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
            content, messages = super().run()
            return [nodes.inline("", "", *content, classes=["inline-value"])], messages

    app.add_role("eval", MarkedEval(), override=True)


def _execute_side_by_side(app: Sphinx) -> None:
    """Jupyter Book has no flag for Sphinx's `--jobs`. Each chapter then takes one thread."""
    app.parallel = min(os.cpu_count() or 1, _MOST_JOBS)
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    for name in _STATELESS:
        app.extensions[name].parallel_read_safe = True
    # The proofs are kept, and merged, outside their domain.
    ProofDomain.merge_domaindata = lambda *_: None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _execute_side_by_side)
    app.connect("builder-inited", _mark_inline_values)
    app.connect("builder-inited", _make_room_for_reports)
    app.add_directive("mixproj-command", CommandReference)
    app.connect("doctree-resolved", _mark_long_lines)
    app.connect("html-page-context", _offer_notebook, priority=400)
    app.connect("html-page-context", _drop_thebe)
    return {"parallel_read_safe": True}
