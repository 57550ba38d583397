"""LaTeX source as tokens, with each {group} as a list, and the taking of arguments from them."""

from __future__ import annotations

import re
import unicodedata
from typing import TypeAlias

from familywise.formats.flow import Budget, count

Node: TypeAlias = "str | list[Node]"
VERBATIM = "\0"  # begins a token that is to be shown as it stands
_TOKEN = re.compile(
    r"\\begin\{(?P<kind>[vV]erbatim\*?|lstlisting|Soutput|alltt|stlog|comment)\}"
    r"(?P<block>.*?)(?:\\end\{(?P=kind)\}|\Z)"
    r"|\\verb\*?(?P<bar>[^a-zA-Z\s])(?P<inline>[^\n]{0,200}?)(?P=bar)"
    r"|(?P<comment>%[^\n]*(?:\n[ \t]*(?!\n))?)|(?P<space>\s+)"
    r"|\\[a-zA-Z]+|\\.|#[1-9]|-{1,3}|[\d.,]+|[^\W\d_]+|.",
    re.S,
)
_LONGEST_OPTION = 200
_DEEPEST = 100


def tokens(text: str, budget: Budget) -> list[Node]:
    groups: list[list[Node]] = [[]]
    for found in _TOKEN.finditer("\n".join(map(_with_percent_signs, text.split("\n")))):
        budget.spend(1)
        token, kind = found[0], found.lastgroup
        if token == "{":
            group: list[Node] = []
            groups[-1].append(group)
            groups.append(group)
            if len(groups) > _DEEPEST:
                raise RecursionError
        elif token == "}":
            del groups[max(1, len(groups) - 1) :]
        elif kind == "space":
            groups[-1].append("\\par" if token.count("\n") > 1 else " ")
        elif kind == "inline":
            groups[-1].append(VERBATIM + found["inline"])
        elif kind == "block" and found["kind"] != "comment":
            groups[-1] += "\\par", VERBATIM + found["block"], "\\par"
        elif not kind:
            groups[-1].append(token)
    return groups[0]


def _with_percent_signs(line: str) -> str:
    """pandas leaves % unescaped in names. It is no comment where it would cut a row short."""
    if "%" not in line or "&" not in line or not line.rstrip().endswith("\\\\"):
        return line
    before = re.split(r"(?<!\\)%", line, maxsplit=1)[0]
    return re.sub(r"(?<!\\)%", r"\\%", line) if before.strip() and "\\\\" not in before else line


def source(node: Node) -> str:
    return node if isinstance(node, str) else "".join(map(source, node))


class Stream:
    def __init__(self, nodes: list[Node], budget: Budget) -> None:
        self.ahead: list[Node] = []  # last first
        self._budget = budget
        self.push(nodes)

    def push(self, nodes: list[Node]) -> None:
        self._budget.spend(len(nodes))
        self.ahead += reversed(nodes)

    def take(self, token: str) -> bool:
        if found := self.ahead[-1:] == [token]:
            self.ahead.pop()
        return found

    def skip_spaces(self) -> None:
        while self.take(" "):
            pass

    def skip_length(self) -> None:
        self.skip_spaces()
        self.take("-")
        if self.ahead and source(self.ahead[-1][:1]) in "0123456789.":
            self.ahead.pop()
        self.argument()

    def argument(self) -> list[Node]:
        self.skip_spaces()
        if not self.ahead or self.ahead[-1] in ("&", "\\\\"):
            return []
        node = self.ahead.pop()
        return node if isinstance(node, list) else [node]

    def option(self, brackets: str = "[]", like: str = "") -> list[Node] | None:
        """What stands in the brackets that come next, if it is `like` that pattern."""
        start = len(self.ahead) - 1 - (self.ahead[-1:] == [" "])
        if start < 0 or self.ahead[start] != brackets[0]:
            return None
        inside = self.ahead[max(0, start - _LONGEST_OPTION) : start][::-1]
        if brackets[1] not in inside:
            return None
        inside = inside[: inside.index(brackets[1])]
        if like and not re.fullmatch(like, source(inside)[:80]):
            return None
        del self.ahead[start - len(inside) - 1 :]
        return inside

    def arguments(self, form: str) -> list[list[Node]]:
        """Those of the form: { for one that is needed; [, ( or * for one that may be there."""
        found = []
        for kind in form:
            if kind == "{":
                found.append(self.argument())
            elif kind == "*":
                self.take("*")
            else:
                self.option("[]" if kind == "[" else "()")
        return found


# What LaTeX's commands show, and which arguments they take (see `Stream.arguments`).


def _each(forms: dict[str, str]) -> dict[str, str]:
    return {name: form for form, names in forms.items() for name in names.split()}


def _greek(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('MBD', 'MD')}")


_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
CHARACTERS = {
    **{
        prefix + name: _greek(name)
        for name in f"{_GREEK} {_GREEK.title()}".split()
        for prefix in ("", "var", "up", "text")
    },
    **{sign: sign for sign in "%&#_${}"},
    **dict.fromkeys(" \n;:", " "),
    **_each(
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
        }
    ),
    **dict(zip(("S", "P", "ss", "o", "O", "ae", "AE", "aa", "AA", "l", "L", "i"), "§¶ßøØæÆåÅłŁi")),
    **{name: name for name in ("log", "ln", "exp", "min", "max")},
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"
ACCENTS = dict(zip("`'^~=u.\"rHvck", _COMBINING))
# These arguments are not shown. A group that follows them is.
UNSEEN = _each(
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
ENVIRONMENTS = _each(
    {
        "[{": "tabular longtable longtable* supertabular array",
        "{[{": "tabular* tabularx tabulary xltabular",
        "[[[{": "minipage subtable",
        "{": "adjustbox spacing multicols",
        "[": "table table* sidewaystable threeparttable tablenotes TableNotes figure",
    }
)


# The author's own commands, which in a table may hide a sign or a span.


DEFINING = {"newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "def", "gdef"}
_MARKS = re.compile(r"\\if|@|\\[a-zA-Z]+")
_COST = 10  # of an expansion, so that one without end is stopped soon


class Macros:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[str, tuple[int, list[Node] | None, list[Node]]] = {}

    def define(self, command: str, stream: Stream) -> None:
        name = source(stream.arguments("*{")[0])[1:]
        if command.endswith("def"):
            arguments, default = 0, None
            while stream.ahead and isinstance(token := stream.ahead[-1], str):
                arguments += token.startswith("#")
                stream.ahead.pop()
        else:
            arguments, default = count(source(stream.option() or ""), 0), stream.option()
        body = stream.argument()
        # Conditions and internals are beyond us, and may be what ends a recursion.
        if not {"\\if", "@", f"\\{name}"} & set(_MARKS.findall(source(body))):
            self._known[name] = min(arguments, 9), default, body

    def expand(self, name: str, stream: Stream) -> bool:
        if name not in self._known:
            return False
        self._budget.spend(_COST)
        arguments, default, body = self._known[name]
        stream.skip_spaces()
        given = [] if default is None else [stream.option() or default]
        given += stream.arguments("{" * (arguments - len(given)))
        stream.push(self._filled(body, {f"#{at}": nodes for at, nodes in enumerate(given, 1)}))
        return True

    def _filled(self, body: list[Node], given: dict[str, list[Node]]) -> list[Node]:
        filled: list[Node] = []
        for node in body:
            nodes = (
                [self._filled(node, given)] if isinstance(node, list) else given.get(node, [node])
            )
            self._budget.spend(sum(1 + len(one) // 20 for one in nodes))
            filled += nodes
        return filled
