"""The terms of a model such as "arm * visit + age". A formula is parsed, and never run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from mixproj_core._common.wording import quoted

ONE_SAMPLE = "1"
_LONGEST, _MOST_PRODUCTS, _MOST_TERMS = 500, 5, 31
_MARKED = re.compile(r"(C|slope)\(\s*(?:`([^`]+)`|([^\W\d][\w.]*))\s*\)")
_SMALL_POWER = re.compile(r"(?:\*\*|\^)\s*[1-4](?![\w.])")
_HYPHENATED = re.compile(r"[\w.]+(?:-[\w.]+)+")
_EXAMPLE = "such as 'arm * visit + age'"


@dataclass(frozen=True)
class Formula:
    text: str
    terms: dict[str, tuple[str, ...]]  # the columns in each, under its name in the formula
    marks: Mapping[str, str | None]  # for each column: "C", "slope", or None if it is to be judged


def column_in(expression: str) -> tuple[str, str | None]:
    """The column that a factor of a term names, and its mark."""
    if marked := _MARKED.fullmatch(expression):
        return marked[2] or marked[3], marked[1]
    return expression, None


def _check_text(text: object) -> None:
    """Before parsing, since products and powers multiply the parser's work."""
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"the model must be a formula {_EXAMPLE}, not {quoted(text)}")
    bare, n_powers = _SMALL_POWER.subn("", re.sub("`[^`]*`", "", text))
    if "|" in bare:
        raise ValueError(
            "the model takes no random effects; name the subjects with subjects= in Python, or "
            "--subject in the shell"
        )
    if "~" in bare.lstrip().removeprefix("~"):
        raise ValueError(f"the curves are the response, so give only what follows ~, {_EXAMPLE}")
    is_huge = n_powers > 1 or re.search(r"\*\*|\^", bare) or bare.count("*") > _MOST_PRODUCTS
    if len(text) > _LONGEST or is_huge:
        raise ValueError(
            f"the model is too large: the limits are {_LONGEST} characters, {_MOST_PRODUCTS} "
            "products, and one power of up to 4"
        )


def _check_hyphens(text: str) -> None:
    """The parser would take body-mass for body without mass, and say nothing."""
    if found := _HYPHENATED.search(re.sub("`[^`]*`|'[^']*'", " ", text)):
        raise ValueError(
            f"{quoted(found[0])} in the model could be a name or a subtraction; put a name between "
            f"backticks, as in `{found[0]}`, or spaces around a minus sign"
        )


def _without_marks(text: str) -> tuple[str, dict[str, str]]:
    """Plain names in place of C(...) and slope(...), and what each stands for.

    The parser takes a call for Python, in which a column could not be named `class`.
    """
    stand_ins: dict[str, str] = {}

    def stand_in(found: re.Match[str]) -> str:
        if found[1] is None:  # a name between backticks
            return found[0]
        column = found[3] or f"`{found[2]}`"
        return stand_ins.setdefault(f"{found[1]}({column})", f"_marked_{len(stand_ins)}")

    plain = re.sub(rf"`[^`]*`|(?<![\w.]){_MARKED.pattern}", stand_in, text)
    return plain, {name: marked for marked, name in stand_ins.items()}


def _parsed(text: str) -> list[list[str]]:
    """The factors of each term but the intercept, as they are written."""
    from formulaic import Formula as Parsed
    from formulaic.errors import FormulaicError

    plain, marked = _without_marks(text)
    try:
        terms = [list(term.factors) for term in Parsed(plain)]
    except (FormulaicError, SyntaxError, RecursionError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise ValueError(
            f"the model {quoted(text)} is no formula {_EXAMPLE}: {cause}. Put a name with spaces "
            "or signs between backticks"
        ) from None
    if not terms or [factor.expr for factor in terms[0]] != [ONE_SAMPLE]:
        raise ValueError("the model always has a mean of its own; leave out the '0' or '- 1'")
    for factor in (factor for term in terms[1:] for factor in term):
        if factor.eval_method.name != "LOOKUP":
            written = re.sub(r"_marked_\d+", lambda name: marked.get(name[0], ""), factor.expr)
            raise ValueError(
                f"the model cannot compute {quoted(written)}, since it is never run as code. "
                "It takes columns, C(column) and slope(column); add any other as a column"
            )
    return [[marked.get(factor.expr, factor.expr) for factor in term] for term in terms[1:]]


def _check_margins(terms: dict[str, tuple[str, ...]]) -> None:
    """Without its margins, what an interaction means would depend on the coding."""
    known = set(map(frozenset, terms.values()))
    for name, columns in terms.items():
        for margin in combinations(columns, len(columns) - 1) if columns[1:] else ():
            if frozenset(margin) not in known:
                raise ValueError(
                    f"the model has {quoted(name)} without {quoted(':'.join(margin))}; write "
                    f"{quoted(name.replace(':', ' * '))}. Nested factors are not supported"
                )


def parse_formula(text: str) -> Formula:
    _check_text(text)
    _check_hyphens(text)
    parsed, marks = _parsed(text), dict[str, str | None]()
    if len(parsed) > _MOST_TERMS:
        raise ValueError(f"the model has {len(parsed):,} terms; the limit is {_MOST_TERMS}")
    for column, mark in (column_in(factor) for term in parsed for factor in term):
        if marks.setdefault(column, mark) != mark:
            raise ValueError(f"the model enters {quoted(column)} in two ways; write it alike")
    terms = {":".join(term): tuple(column_in(factor)[0] for factor in term) for term in parsed}
    _check_margins(terms)
    return Formula(text.strip(), terms or {ONE_SAMPLE: ()}, marks)
