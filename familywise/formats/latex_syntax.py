"""The syntax of LaTeX: tokens, arguments, the author's macros, and the commands that we know.

`latex_reader` uses these to work out what the page shows.
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple, TypeAlias

from familywise.formats.flow import WorkBudget, parse_count

Node: TypeAlias = "str | list[Node]"  # a token, or a {group} of nodes
VERBATIM_PREFIX = "\0"  # starts a token that must be shown exactly as it is

_TOKEN = re.compile(
    r"\\begin\{(?P<environment>[vV]erbatim\*?|lstlisting|Soutput|alltt|stlog|comment)\}"
    r"(?P<verbatim_block>.*?)(?:\\end\{(?P=environment)\}|\Z)"
    r"|\\verb\*?(?P<delimiter>[^a-zA-Z\s])(?P<verbatim_inline>[^\n]{0,200}?)(?P=delimiter)"
    r"|(?P<comment>%[^\n]*(?:\n[ \t]*(?!\n))?)"
    r"|(?P<space>\s+)"
    r"|\\[a-zA-Z]+|\\."  # a command
    r"|#[1-9]"  # a parameter of a macro
    r"|-{1,3}|[\d.,]+|[^\W\d_]+|.",  # a dash, a number, a word, or any other character
    re.S,
)
_UNESCAPED_PERCENT = re.compile(r"(?<!\\)%")
_MAX_GROUP_DEPTH = 100  # groups are read by recursion, which Python limits
_MAX_OPTION_TOKENS = 200  # a bracket that is not closed by then is ordinary text
_MAX_MATCHED_LENGTH = 80  # characters of an option; more would only make its pattern slow


def tokenize(text: str, budget: WorkBudget) -> list[Node]:
    r"""Split LaTeX into tokens, with each group as a list and without comments.

    For example, `\textbf{-.3} &` gives `["\textbf", ["-", ".3"], " ", "&"]`.
    """
    text = "\n".join(map(_escape_literal_percent_signs, text.split("\n")))
    open_groups: list[list[Node]] = [[]]
    for match in _TOKEN.finditer(text):
        budget.spend(1)
        token = match[0]
        kind = match.lastgroup
        nodes = open_groups[-1]
        if token == "{":
            group: list[Node] = []
            nodes.append(group)
            open_groups.append(group)
            if len(open_groups) > _MAX_GROUP_DEPTH:
                raise RecursionError
        elif token == "}":
            if len(open_groups) > 1:
                open_groups.pop()
        elif kind is None:
            nodes.append(token)
        elif kind == "space":
            has_blank_line = token.count("\n") > 1
            nodes.append("\\par" if has_blank_line else " ")
        elif kind == "verbatim_inline":
            nodes.append(VERBATIM_PREFIX + match["verbatim_inline"])
        elif kind == "verbatim_block" and match["environment"] != "comment":
            nodes += ["\\par", VERBATIM_PREFIX + match["verbatim_block"], "\\par"]
    return open_groups[0]


def _escape_literal_percent_signs(line: str) -> str:
    """Escape each % in a table row that a comment would cut short. pandas leaves them in names."""
    if "%" not in line or "&" not in line or not line.rstrip().endswith("\\\\"):
        return line
    before_percent = _UNESCAPED_PERCENT.split(line, maxsplit=1)[0]
    if not before_percent.strip() or "\\\\" in before_percent:
        return line  # The row is commented out, or the comment comes after its end.
    return _UNESCAPED_PERCENT.sub(r"\\%", line)


def join_tokens(node: Node) -> str:
    """Return the source text of a token or a group, without braces."""
    if isinstance(node, str):
        return node
    return "".join(map(join_tokens, node))


class TokenStream:
    """The nodes that are still to be read, with methods that take a command's arguments."""

    def __init__(self, nodes: list[Node], budget: WorkBudget) -> None:
        self.pending: list[Node] = []  # in reverse order, so that `pop` gives the next node
        self._budget = budget
        self.push(nodes)

    def push(self, nodes: list[Node]) -> None:
        """Put nodes at the front of the stream, to be read next."""
        self._budget.spend(len(nodes))
        self.pending += reversed(nodes)

    def is_group_next(self) -> bool:
        return bool(self.pending) and isinstance(self.pending[-1], list)

    def skip_token(self, token: str) -> bool:
        """Remove the next node if it is this token, and return whether it was."""
        if self.pending and self.pending[-1] == token:
            self.pending.pop()
            return True
        return False

    def skip_spaces(self) -> None:
        while self.skip_token(" "):
            pass

    def skip_length(self) -> None:
        r"""Remove a length that has no braces, such as `-2pt` or `\fill`."""
        self.skip_spaces()
        self.skip_token("-")
        if self.pending and join_tokens(self.pending[-1][:1]) in "0123456789.":
            self.pending.pop()
        self.take_argument()  # the unit

    def take_argument(self) -> list[Node]:
        """Take a required argument: a group or one token, but never the end of a cell or a row."""
        self.skip_spaces()
        if not self.pending or self.pending[-1] in ("&", "\\\\"):
            return []
        node = self.pending.pop()
        return node if isinstance(node, list) else [node]

    def take_option(self, brackets: str = "[]", pattern: str = "") -> list[Node] | None:
        """Take an optional argument in brackets. If none comes next, take nothing and return None.

        With a `pattern`, brackets whose content does not match it are left as ordinary text.
        """
        opening, closing = brackets[0], brackets[1]
        opening_index = len(self.pending) - 1
        if self.pending and self.pending[-1] == " ":
            opening_index -= 1
        if opening_index < 0 or self.pending[opening_index] != opening:
            return None
        following = self.pending[max(0, opening_index - _MAX_OPTION_TOKENS) : opening_index]
        following.reverse()
        if closing not in following:
            return None
        option = following[: following.index(closing)]
        if pattern and not re.fullmatch(pattern, join_tokens(option)[:_MAX_MATCHED_LENGTH]):
            return None
        closing_index = opening_index - len(option) - 1
        del self.pending[closing_index:]
        return option

    def take_arguments(self, signature: str) -> list[list[Node]]:
        r"""Take all the arguments of a command, and return the required ones.

        The signature has a character for each argument: `{` for a required one, and `[`, `(` or
        `*` for an optional one. The signature of `\section*[short]{long}` is "*[{".
        """
        required = []
        for kind in signature:
            if kind == "{":
                required.append(self.take_argument())
            elif kind == "*":
                self.skip_token("*")
            elif kind == "[":
                self.take_option("[]")
            else:
                self.take_option("()")
        return required


# The author's own commands, which in a table may hide a sign or a span

DEFINING_COMMANDS = {
    "newcommand",
    "renewcommand",
    "providecommand",
    "DeclareRobustCommand",
    "def",
    "gdef",
}
_CONDITION_OR_COMMAND = re.compile(r"\\if|@|\\[a-zA-Z]+")
_MAX_PARAMETERS = 9  # as in TeX
_EXPANSION_COST = 10  # in tokens, so that an endless expansion is stopped soon
_CHARACTERS_PER_COST = 20  # copying a long token costs more than copying a short one


class _Macro(NamedTuple):
    parameter_count: int
    default_argument: list[Node] | None  # of the first parameter, if that is optional
    body: list[Node]


class MacroTable:
    """The simple macros that a document has defined so far."""

    def __init__(self, budget: WorkBudget) -> None:
        self._budget = budget
        self._macros: dict[str, _Macro] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._macros

    def define(self, command: str, stream: TokenStream) -> None:
        """Take the definition after one of `DEFINING_COMMANDS`, and keep it if it is simple."""
        (name_argument,) = stream.take_arguments("*{")
        name = join_tokens(name_argument)[1:]
        if command in ("def", "gdef"):
            parameter_count = _take_def_parameters(stream)
            default_argument = None
        else:
            parameter_count = parse_count(join_tokens(stream.take_option() or ""), minimum=0)
            default_argument = stream.take_option()
        body = stream.take_argument()
        if _is_simple_macro(name, body):
            parameter_count = min(parameter_count, _MAX_PARAMETERS)
            self._macros[name] = _Macro(parameter_count, default_argument, body)

    def expand(self, name: str, stream: TokenStream) -> None:
        """Take a macro's arguments from the stream, and put its expansion in their place."""
        self._budget.spend(_EXPANSION_COST)
        macro = self._macros[name]
        stream.skip_spaces()
        arguments = []
        if macro.default_argument is not None:
            arguments.append(stream.take_option() or macro.default_argument)
        while len(arguments) < macro.parameter_count:
            arguments.append(stream.take_argument())
        by_parameter = {f"#{number}": argument for number, argument in enumerate(arguments, 1)}
        stream.push(self._substitute(macro.body, by_parameter))

    def _substitute(self, body: list[Node], arguments: dict[str, list[Node]]) -> list[Node]:
        """Return a copy of the body with each parameter, such as #1, replaced by its argument."""
        expansion: list[Node] = []
        for node in body:
            replacement: list[Node]
            if isinstance(node, list):
                replacement = [self._substitute(node, arguments)]
            else:
                replacement = arguments.get(node, [node])
            self._budget.spend(sum(1 + len(new) // _CHARACTERS_PER_COST for new in replacement))
            expansion += replacement
        return expansion


def _take_def_parameters(stream: TokenStream) -> int:
    r"""Take the tokens between name and body in `\def\name#1#2{body}`, and count the #s."""
    parameter_count = 0
    while stream.pending and not stream.is_group_next():
        if join_tokens(stream.pending.pop()).startswith("#"):
            parameter_count += 1
    return parameter_count


def _is_simple_macro(name: str, body: list[Node]) -> bool:
    """Whether a macro uses no condition, no internal command (with @), and not itself.

    We cannot evaluate conditions and internals, and they may be what ends a recursion.
    """
    used = set(_CONDITION_OR_COMMAND.findall(join_tokens(body)))
    return used.isdisjoint({"\\if", "@", f"\\{name}"})


# What LaTeX's own commands show, and which arguments they take


def _index_by_name(names_by_value: dict[str, str]) -> dict[str, str]:
    """Turn {"≤": "le leq"} into {"le": "≤", "leq": "≤"}."""
    return {name: value for value, names in names_by_value.items() for name in names.split()}


def _list_greek_commands() -> dict[str, str]:
    """Return the Greek letters by their commands: rho, Rho, varrho, uprho and so on."""
    names = (
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
        "upsilon phi chi psi omega"
    )
    commands = {}
    for name in names.split():
        unicode_name = "LAMDA" if name == "lambda" else name.upper()
        small = unicodedata.lookup(f"GREEK SMALL LETTER {unicode_name}")
        capital = unicodedata.lookup(f"GREEK CAPITAL LETTER {unicode_name}")
        for prefix in ("", "var", "up", "text"):
            commands[prefix + name] = small
            commands[prefix + name.title()] = capital
    return commands


# The text that each command shows.
CHARACTER_COMMANDS = {
    **_list_greek_commands(),
    **{character: character for character in "%&#_${}"},
    **dict.fromkeys(" \n;:", " "),
    **{name: name for name in ("log", "ln", "exp", "min", "max")},
    **_index_by_name(
        {
            " ": "quad qquad enspace space hfill nobreakspace",
            "*": "ast star textasteriskcentered",
            "†": "dag dagger textdagger",
            "‡": "ddag ddagger textdaggerdbl",
            "−": "textminus minus",
            "–": "textendash",
            "—": "textemdash",
            "<": "textless lt",
            ">": "textgreater gt",
            "≤": "le leq leqslant",
            "≥": "ge geq geqslant",
            "≠": "ne neq",
            "≈": "approx",
            "±": "pm textpm",
            "×": "times texttimes",
            "·": "cdot textperiodcentered",
            "•": "bullet textbullet",
            "…": "dots ldots cdots textellipsis",
            "|": "textbar vert mid lvert rvert |",
            "~": "sim textasciitilde",
            "^": "textasciicircum",
            "_": "textunderscore",
            "\\": "textbackslash backslash",
            "'": "prime textquotesingle",
            "°": "circ textdegree",
            "→": "to rightarrow",
            "↔": "leftrightarrow",
            "∞": "infty",
            "[": "lbrack",
            "]": "rbrack",
            "§": "S",
            "¶": "P",
            "ß": "ss",
            "ø": "o",
            "Ø": "O",
            "æ": "ae",
            "Æ": "AE",
            "å": "aa",
            "Å": "AA",
            "ł": "l",
            "Ł": "L",
            "i": "i",
        }
    ),
}
ACCENT_COMMANDS = {
    "`": "\N{COMBINING GRAVE ACCENT}",
    "'": "\N{COMBINING ACUTE ACCENT}",
    "^": "\N{COMBINING CIRCUMFLEX ACCENT}",
    "~": "\N{COMBINING TILDE}",
    "=": "\N{COMBINING MACRON}",
    "u": "\N{COMBINING BREVE}",
    ".": "\N{COMBINING DOT ABOVE}",
    '"': "\N{COMBINING DIAERESIS}",
    "r": "\N{COMBINING RING ABOVE}",
    "H": "\N{COMBINING DOUBLE ACUTE ACCENT}",
    "v": "\N{COMBINING CARON}",
    "c": "\N{COMBINING CEDILLA}",
    "k": "\N{COMBINING OGONEK}",
}
# Commands that show nothing themselves, with the signature (see `TokenStream.take_arguments`) of
# the arguments that are not shown either. A group after those is shown: \textcolor{red}{this}.
SILENT_COMMANDS = _index_by_name(
    {
        "": ", ! / - @ hline hdashline centering raggedright raggedleft arraybackslash noindent "
        "tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge bf it em rm sf "
        "tt sc sl bfseries itshape mdseries upshape rmfamily sffamily ttfamily scshape normalfont "
        "boldmath unboldmath selectfont left right big Big relax protect strut displaystyle "
        "scriptstyle textstyle begingroup endgroup bgroup egroup newpage clearpage smallskip "
        "medskip bigskip maketitle xspace thinspace hfil vfill null morecmidrules nobreak "
        "singlespacing doublespacing onehalfspacing leavevmode ignorespaces unskip robustify "
        "insertTableNotes textbf textit textsl textsc textsf texttt textnormal textsubscript emph "
        "underline mathbf mathit mathrm mathsf boldsymbol bm",
        "[": "toprule midrule bottomrule addlinespace pagebreak nopagebreak bigstrut num tablenum "
        "makecell thead shortstack",
        "[({": "cmidrule",
        "*[{": "hspace vspace label cline cdashline hhline noalign phantom hphantom vphantom color "
        "cellcolor rowcolor arrayrulecolor textcolor colorbox includegraphics usepackage "
        "documentclass captionsetup sisetup rotatebox scalebox raisebox href pagestyle footnote "
        "thispagestyle ref cite citep citet input include Xhline linespread adjustbox index "
        "hypertarget deleted sout setrow rowfont SetCell SetRow",
        "*[{{": "setlength addtolength setcounter addtocounter fontsize rule resizebox",
        "[{{{": "specialrule definecolor rowcolors addcontentsline",
        "{[{": "newcolumntype",
        "[[[{": "parbox",
        "[[": "makebox framebox",
    }
)
# The signature of the arguments that follow \begin{name}.
ENVIRONMENT_SIGNATURES = _index_by_name(
    {
        "[{": "tabular longtable longtable* supertabular array",
        "{[{": "tabular* tabularx tabulary xltabular",
        "[[[{": "minipage subtable",
        "{": "adjustbox spacing multicols",
        "[": "table table* sidewaystable threeparttable tablenotes TableNotes figure",
    }
)
