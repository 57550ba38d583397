"""Parse a rule of `keep` or `drop` into a tree. A rule is data, and is never run as Python.

rule       = all {"or" all}
all        = negation {"and" negation}
negation   = "not" negation | comparison
comparison = sum [operator sum | ["not"] "in" "[" literal {"," literal} "]"]
sum        = atom {"+" atom}
atom       = literal | column | "missing" "(" column ")" | "(" rule ")"
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from familywise.errors import InputError
from familywise.messages import quote

MAX_RULE_LENGTH = 10_000  # characters; enough to list several hundred identifiers
MAX_NESTING = 20  # of brackets and `not`; far below Python's limit on recursion

_OPERATORS = ("==", "!=", "<", "<=", ">", ">=")
_KEYWORDS = ("and", "or", "not", "in")
_PLAIN_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"""(?P<number> -? (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:[eE][-+]?[0-9]+)? (?![\w.]) )
       | (?P<word> {_PLAIN_NAME} )
       | (?P<name> `(?:[^`]|``)+` )
       | (?P<text> "[^"]*" | '[^']*' )
       | (?P<symbol> [=!<>]= | <(?!>) | [>+,()\[\]] )
       | (?P<unknown> %in% | <> | ~= | && | \|\| | [\w.]+ | \S )""",
    re.VERBOSE,
)
# What people bring from R, SPSS and word processors.
_HINTS = {
    "=": "Write == to compare",
    "%in%": "Write in [...]",
    **dict.fromkeys(["<>", "~="], "Write !="),
    **dict.fromkeys(["&", "&&"], "Write 'and'"),
    **dict.fromkeys(["|", "||"], "Write 'or'"),
    **dict.fromkeys("!~", "Write 'not'"),
    **dict.fromkeys("\"'`", "Close the quotes"),
    **dict.fromkeys("“”‘’", "Use straight quotes"),
}
_NAMING_HINT = "Put text in quotes, and a column's name in `backticks` if it is not one plain word"


@dataclass(frozen=True)
class Constant:
    """A number, or a quoted text."""

    value: float | str


@dataclass(frozen=True)
class ColumnName:
    """A column of the data file."""

    name: str


@dataclass(frozen=True)
class Addition:
    """A sum, in which a true condition counts as 1."""

    terms: tuple[Expression, ...]


@dataclass(frozen=True)
class Relation:
    """A comparison of two values, such as `age >= 18`."""

    left: Expression
    operator: str
    right: Expression


@dataclass(frozen=True)
class Membership:
    """A test such as `site in [1, 2]`."""

    subject: Expression
    choices: tuple[float | str, ...]


@dataclass(frozen=True)
class MissingTest:
    """The test `missing(column)`."""

    column: ColumnName


@dataclass(frozen=True)
class Negation:
    """A condition after `not`."""

    operand: Expression


@dataclass(frozen=True)
class AllOf:
    """Conditions that are joined by `and`."""

    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class AnyOf:
    """Conditions that are joined by `or`."""

    operands: tuple[Expression, ...]


Condition = Relation | Membership | MissingTest | Negation | AllOf | AnyOf
Expression = Constant | ColumnName | Addition | Condition


class Rule(NamedTuple):
    """A rule of a study file."""

    kind: str  # "keep" or "drop"
    text: str
    condition: Expression
    columns: tuple[str, ...]  # the names that it uses, as typed

    @property
    def place(self) -> str:
        """The start of a message about this rule."""
        return f"{self.kind} {quote(self.text)}"


def parse_rule(kind: str, text: str) -> Rule:
    """Return the rule that the text spells. `kind` is "keep" or "drop"."""
    try:
        if len(text) > MAX_RULE_LENGTH:
            raise InputError(f"it is longer than {MAX_RULE_LENGTH:,} characters. Split it")
        parser = _RuleParser(_split_into_tokens(text))
        condition = parser.parse()
    except InputError as error:
        raise InputError(f"{kind} {quote(text)}: {error}") from None
    return Rule(kind, text.strip(), condition, tuple(dict.fromkeys(parser.columns)))


def format_column_name(name: str) -> str:
    """Return a column's name as a rule must write it."""
    if re.fullmatch(_PLAIN_NAME, name) and name.lower() not in _KEYWORDS:
        return name
    return "`" + name.replace("`", "``") + "`"


class _RuleToken(NamedTuple):
    kind: str  # a group of _TOKEN, or "end"
    text: str


def _split_into_tokens(text: str) -> list[_RuleToken]:
    """Return the tokens of a rule. A keyword becomes a symbol in lower case."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, spelling = match.lastgroup or "unknown", match[0]
        if kind == "unknown":
            hint = _HINTS.get(spelling, _NAMING_HINT)
            raise InputError(f"{quote(spelling)} cannot stand there. {hint}")
        if kind == "word" and spelling.lower() in _KEYWORDS:
            kind, spelling = "symbol", spelling.lower()
        tokens.append(_RuleToken(kind, spelling))
    return [*tokens, _RuleToken("end", "")]


class _RuleParser:
    """A recursive descent parser, with a method for each line of the grammar above."""

    def __init__(self, tokens: list[_RuleToken]) -> None:
        self.columns: list[str] = []
        self._tokens = tokens
        self._position = 0
        self._depth = 0

    def parse(self) -> Expression:
        expression = self._parse_any()
        if self._next.kind != "end":
            self._fail("'and', 'or' or the end of the rule")
        if not self.columns:
            raise InputError("it names no column. Write a name without quotes, or in `backticks`")
        return _require_condition(expression)

    @property
    def _next(self) -> _RuleToken:
        return self._tokens[self._position]

    def _take(self) -> _RuleToken:
        self._position += 1
        return self._tokens[self._position - 1]

    def _accept(self, symbol: str) -> bool:
        """Take the next token if it is this symbol, and return whether it was."""
        if self._next != ("symbol", symbol):
            return False
        self._take()
        return True

    def _expect(self, symbol: str) -> None:
        if not self._accept(symbol):
            self._fail(f"'{symbol}'")

    def _fail(self, expected: str) -> NoReturn:
        if self._next.kind == "end":
            raise InputError(f"it ends too early. Add {expected}")
        hint = f". {_NAMING_HINT}" if self._next.kind == "word" or self._next.text == "(" else ""
        raise InputError(f"expected {expected}, not {quote(self._next.text)}{hint}")

    def _parse_nested(self, parse: Callable[[], Expression]) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} deep. Split it")
        expression = parse()
        self._depth -= 1
        return expression

    def _parse_series(self, parse: Callable[[], Expression], separator: str) -> list[Expression]:
        parts = [parse()]
        while self._accept(separator):
            parts.append(parse())
        return parts

    def _parse_any(self) -> Expression:
        parts = self._parse_series(self._parse_all, "or")
        return parts[0] if len(parts) == 1 else AnyOf(tuple(map(_require_condition, parts)))

    def _parse_all(self) -> Expression:
        parts = self._parse_series(self._parse_negation, "and")
        return parts[0] if len(parts) == 1 else AllOf(tuple(map(_require_condition, parts)))

    def _parse_negation(self) -> Expression:
        if self._accept("not"):
            return Negation(_require_condition(self._parse_nested(self._parse_negation)))
        return self._parse_comparison()

    def _parse_comparison(self) -> Expression:
        left = self._parse_sum()
        if self._accept("in"):
            return Membership(left, self._parse_choices())
        if self._accept("not"):
            self._expect("in")
            return Negation(Membership(left, self._parse_choices()))
        if self._next.text not in _OPERATORS:
            return left
        operator = self._take().text
        right = self._parse_sum()
        if self._next.text in _OPERATORS:
            raise InputError(
                "two comparisons follow each other. Join them with 'and', "
                "or put each in brackets to count them"
            )
        return Relation(left, operator, right)

    def _parse_choices(self) -> tuple[float | str, ...]:
        self._expect("[")
        choices = [self._parse_literal()]
        while self._accept(",") and self._next.text != "]":
            choices.append(self._parse_literal())
        self._expect("]")
        return tuple(choices)

    def _parse_sum(self) -> Expression:
        terms = self._parse_series(self._parse_atom, "+")
        return terms[0] if len(terms) == 1 else Addition(tuple(terms))

    def _parse_atom(self) -> Expression:
        if self._next.kind in ("number", "text"):
            return Constant(self._parse_literal())
        if self._accept("("):
            expression = self._parse_nested(self._parse_any)
            self._expect(")")
            return expression
        is_missing_test = self._next.text.lower() == "missing"
        if is_missing_test and self._tokens[self._position + 1].text == "(":
            self._take()
            self._expect("(")
            column = self._parse_column()
            self._expect(")")
            return MissingTest(column)
        return self._parse_column()

    def _parse_column(self) -> ColumnName:
        if self._next.kind not in ("word", "name"):
            self._fail("a column or a value")
        kind, name = self._take()
        if kind == "name":
            name = name[1:-1].replace("``", "`")
        self.columns.append(name)
        return ColumnName(name)

    def _parse_literal(self) -> float | str:
        if self._next.kind not in ("number", "text"):
            self._fail("a number or quoted text")
        kind, text = self._take()
        if kind == "number":
            if not math.isfinite(float(text)):
                raise InputError(f"{quote(text)} is too large. Give a smaller number")
            return float(text)
        if not text[1:-1].strip():
            raise InputError("an empty cell is missing, and equals nothing. Write missing(column)")
        return text[1:-1]


def _require_condition(expression: Expression) -> Expression:
    """Refuse a bare value, as in `site == 1 or 2`, where true or false is needed."""
    if not isinstance(expression, Condition):
        raise InputError(
            "a value stands where a condition is needed. Write each one in full, as in "
            "'site == 1 or site == 2'"
        )
    return expression
