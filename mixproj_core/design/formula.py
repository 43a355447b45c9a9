"""The terms of a model such as "arm * visit". A formula is parsed, and never run.

A column may be *marked*: C(dose) makes it a factor, and slope(dose) a slope. between(speed),
within(speed) and mean_slope(speed) are slopes on parts of a number, which `slopes` describes.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from mixproj_core._common.advice import Message
from mixproj_core._common.wording import quoted
from mixproj_core.study.anova_hint import PLAIN_NAME, in_formula
from mixproj_core.study.columns.policies import FACTOR_MARK, SLOPE_MARK
from mixproj_core.study.variables import BETWEEN_MARK, MEAN_SLOPE_MARK, WITHIN_MARK

from .formula_limits import BACKTICKED, EXAMPLE, check_text, model_to_write, model_with_roles

ONE_SAMPLE = "1"  # the formula, and the name of the only term, that tests the mean against zero
PART_MARKS = (BETWEEN_MARK, WITHIN_MARK, MEAN_SLOPE_MARK)

_MAX_TERMS = 31  # those of five crossed variables
_MARKED = re.compile(
    rf"(?P<mark>{'|'.join((FACTOR_MARK, SLOPE_MARK, *PART_MARKS))})"
    rf"\(\s*(?:`(?P<backticked>[^`]+)`|(?P<plain>{PLAIN_NAME}))\s*\)"
)
_MARKS_THAT_GO_TOGETHER = ({BETWEEN_MARK, WITHIN_MARK}, {BETWEEN_MARK, MEAN_SLOPE_MARK})


@dataclass(frozen=True)
class Formula:
    """A parsed model.

    A *variable* is called as its column is, unless it is a part of one, such as "within(speed)".

    Attributes
    ----------
    text : str
        The formula as it was written.
    terms : dict of str to tuple of str
        The variables of each term, under the term's name. The intercept is not listed, unless it
        is the whole model: that has the one term "1", with no variables.
    marks : mapping of str to str or None
        Every variable, with its mark. Without one, its values decide how it enters.
    columns : mapping of str to str
        The column of each variable.
    squared : frozenset of str
        The variables that the text multiplies by themselves, which leaves them as they are.

    Examples
    --------
    >>> formula = parse_formula("arm * C(dose)")
    >>> formula.terms
    {'arm': ('arm',), 'C(dose)': ('dose',), 'arm:C(dose)': ('arm', 'dose')}
    >>> formula.marks
    {'arm': None, 'dose': 'C'}
    """

    text: str
    terms: dict[str, tuple[str, ...]]
    marks: Mapping[str, str | None]
    columns: Mapping[str, str]
    squared: frozenset[str] = frozenset()

    @property
    def column_names(self) -> list[str]:
        """The columns that the model uses, each once."""
        return list(dict.fromkeys(self.columns.values()))

    def crosses(self, *variables: str) -> bool:
        """Return whether some term has all these variables."""
        return any(set(variables) <= set(term) for term in self.terms.values())

    def written(self, variable: str, mark: str | None = None) -> str:
        """Return a variable as a formula spells it, with its own mark or with another."""
        mark = mark or self.marks[variable]
        column = in_formula(self.columns[variable])
        return column if mark is None else f"{mark}({column})"

    def text_with(self, *more_terms: Sequence[str]) -> str:
        """Return the text of the model with further terms, and all that they contain."""
        terms = [*self.terms.values(), *more_terms]
        return _text_of([self.written(variable) for variable in term] for term in terms)

    def text_adding(self, expression: str, crossed_with: Sequence[str]) -> str:
        """Return the text of the model with a new variable, crossed with some that it has."""
        terms = [[self.written(variable) for variable in term] for term in self.terms.values()]
        return _text_of([*terms, [*map(self.written, crossed_with), expression]])

    def text_without(self, dropped: Sequence[str]) -> str:
        """Return the text of the model without a term, and without those that contain it."""
        terms = [term for term in self.terms.values() if not set(dropped) <= set(term)]
        return _text_of([self.written(variable) for variable in term] for term in terms)

    def text_replacing(self, variable: str, *expressions: str) -> str:
        """Return the text of the model with each of some expressions, or none, for a variable."""
        terms = []
        for term in self.terms.values():
            others = [self.written(other) for other in term if other != variable]
            if variable in term and expressions:
                terms += [[*others, expression] for expression in expressions]
            else:
                terms.append(others)
        return _text_of(terms)


def _text_of(terms: Iterable[Sequence[str]]) -> str:
    """Write a model as the sum of its largest products, which imply the other terms."""
    by_set: dict[frozenset[str], Sequence[str]] = {}
    for term in terms:
        by_set.setdefault(frozenset(term), term)
    largest = [term for key, term in by_set.items() if not any(key < other for other in by_set)]
    largest.sort(key=len, reverse=True)
    return " + ".join(" * ".join(term) for term in largest) or ONE_SAMPLE


def parse_formula(text: str) -> Formula:
    """Parse a model, and raise `ValueError` if `anova` cannot take it."""
    check_text(text)
    written_terms = _expand_terms(text)
    if len(written_terms) > _MAX_TERMS:
        raise ValueError(f"the model has {len(written_terms):,} terms; the limit is {_MAX_TERMS}")

    terms: dict[str, tuple[str, ...]] = {}
    marks: dict[str, str | None] = {}
    columns: dict[str, str] = {}
    marks_of_column: dict[str, set[str | None]] = {}
    for expressions in written_terms:
        variables = []
        for expression in expressions:
            variable, column, mark = _parts_of(expression)
            marks[variable] = mark
            columns[variable] = column
            marks_of_column.setdefault(column, set()).add(mark)
            variables.append(variable)
        terms[":".join(expressions)] = tuple(variables)
    for column, used in marks_of_column.items():
        if len(used) > 1 and used not in _MARKS_THAT_GO_TOGETHER:
            raise ValueError(f"the model enters {quoted(column)} in two ways; write it alike")

    formula = Formula(text.strip(), terms or {ONE_SAMPLE: ()}, marks, columns, _squared(text))
    _check_margins(formula)
    return formula


def _parts_of(expression: str) -> tuple[str, str, str | None]:
    """Return the variable, the column and the mark: ("dose", "dose", "C") for "C(dose)"."""
    match = _MARKED.fullmatch(expression)
    if match is None:
        return expression, expression, None
    column = match["backticked"] or match["plain"]
    return expression if match["mark"] in PART_MARKS else column, column, match["mark"]


def _hide_names(text: str, *, each_mention_apart: bool) -> tuple[str, dict[str, str]]:
    """Return the text with placeholders, and the expression that each one stands for.

    Marked columns are always hidden, since the parser takes a call for Python, in which a column
    could not be named `class`. With `each_mention_apart`, every name gets a placeholder of its own.
    """
    hidden: dict[str, str] = {}

    def placeholder_for(match: re.Match[str]) -> str:
        if match["mark"] is not None:
            expression = f"{match['mark']}({match['plain'] or '`' + match['backticked'] + '`'})"
        elif each_mention_apart:
            expression = match.group().strip("`")
        else:
            return match.group()
        known = [placeholder for placeholder in hidden if hidden[placeholder] == expression]
        placeholder = known[0] if known and not each_mention_apart else f"_marked_{len(hidden)}"
        hidden[placeholder] = expression
        return placeholder

    name = rf"{BACKTICKED}|(?<![\w.%])(?:{_MARKED.pattern}|{PLAIN_NAME})"
    return re.sub(name, placeholder_for, text), hidden


def _restore_marks(text: str, hidden: Mapping[str, str]) -> str:
    return re.sub(r"_marked_\d+", lambda match: hidden.get(match.group(), ""), text)


def _expand_terms(text: str, *, each_mention_apart: bool = False) -> list[list[str]]:
    """Return each term but the intercept as the expressions that it multiplies.

    So "a * C(b)" gives [["a"], ["C(b)"], ["a", "C(b)"]].
    """
    import formulaic
    from formulaic.errors import FormulaicError

    plain_text, hidden = _hide_names(text, each_mention_apart=each_mention_apart)
    try:
        # To formulaic, a "factor" is whatever a term multiplies, be it categorical or numeric.
        terms = [list(term.factors) for term in formulaic.Formula(plain_text)]
    except (FormulaicError, SyntaxError, RecursionError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise ValueError(
            f"the model {quoted(text)} is no formula {EXAMPLE}: {cause}. Put a name with spaces "
            "or signs between backticks"
        ) from None
    if not terms or [factor.expr for factor in terms[0]] != [ONE_SAMPLE]:
        raise ValueError("the model always has a mean of its own; leave out the '0' or '- 1'")

    written_terms = []
    for term in terms[1:]:
        for factor in term:
            if factor.eval_method.name != "LOOKUP":  # anything but the name of a column
                raise ValueError(
                    f"the model cannot compute {quoted(_restore_marks(factor.expr, hidden))}, "
                    "since it is never run as code. It takes columns, bare or in C(), slope(), "
                    "between(), within() or mean_slope(); add any other as a column"
                )
        written_terms.append([hidden.get(factor.expr, factor.expr) for factor in term])
    return written_terms


def _squared(text: str) -> frozenset[str]:
    """Return the variables that some product of the text has twice, as "age * age" does."""
    _, mentions = _hide_names(text, each_mention_apart=True)
    if len(set(mentions.values())) == len(mentions):
        return frozenset()
    return frozenset(
        _parts_of(expression)[0]
        for term in _expand_terms(text, each_mention_apart=True)
        for expression in term
        if term.count(expression) > 1
    )


def _check_margins(formula: Formula) -> None:
    """Refuse an interaction without its lower-order terms, whose meaning the coding would set."""
    in_model = {frozenset(term) for term in formula.terms.values()}
    for name, term in formula.terms.items():
        for margin in combinations(term, len(term) - 1) if len(term) > 1 else ():
            if frozenset(margin) not in in_model:
                problem = f"the model has {quoted(name)} without {quoted(':'.join(margin))}"
                cure = _cure_for_margins(formula, term)
                raise ValueError(Message(f"{problem}; {cure}", cure))


def _cure_for_margins(formula: Formula, term: tuple[str, ...]) -> str:
    """Return what to write for a term that nests, as a / b does, or that was meant to cross."""
    as_crossed = model_to_write(formula.text_with(term))
    nested = [variable for variable in formula.marks if (variable,) not in formula.terms.values()]
    outer_terms = [each for each in formula.terms.values() if not set(each) & set(nested)]
    if not nested or not outer_terms:
        return as_crossed
    outer = _text_of([formula.written(variable) for variable in each] for each in outer_terms)
    as_nested = model_with_roles(outer, [formula.columns[variable] for variable in nested])
    return Message(
        f"if {quoted(nested[0])} is nested, {as_nested}. Nested factors, such as cages in "
        f"treatments, take a role and no term. If it is crossed, {as_crossed}",
        as_nested,
        as_crossed,
    )
