"""What `manycorr.analyze` returns: the verdicts as Python values, on the screen, and in a file."""

from __future__ import annotations

import html
import math
import os
import re
import warnings
from collections.abc import Callable
from typing import Any

from familywise import extras
from familywise.errors import InputError, VerdictWarning
from familywise.family import list_sample_sizes
from familywise.messages import Doubt, make_choice_parser
from printers import delivery, devices
from printers.layout import Layout, list_cautions
from printers.registry import REPORTS
from printers.terminal.conflicts import change_options, check_conflicts
from printers.terminal.flags import FLAGS
from printers.terminal.keywords import name_keywords_in_errors, respell_flags
from printers.terminal.options import Options, describe_extensions, find_format_by_extension

# The options that only some formats can show. One result may be saved in many formats, so each
# of these is left out where it has no place: a heat map has no table number.
_STYLE_ATTRIBUTES = (
    "title",
    "decimals",
    "decimal_comma",
    "table_number",
    "intervals",
    "unadjusted_intervals",
)
_HTML_BODY = re.compile(r'<body style="(?P<style>[^"]*)">(?P<content>.*)</body>', re.DOTALL)
_NOTEBOOK_STYLE = "margin:0;padding:0 1em 1em;overflow-x:auto"  # in place of a page's margins
# A notebook pads and shades every table, which would make our fixed columns overlap.
_NOTEBOOK_RULES = (
    "<style>.manycorr table{table-layout:auto!important;width:auto!important;color:#000!important}"
    ".manycorr tr{background:none!important}"
    ".manycorr td,.manycorr th{padding:0 .3em!important;vertical-align:top!important}</style>"
)


class Result:
    """The correlations of one source, with their corrected verdicts.

    It prints as the APA table, and a notebook shows it as HTML.

    Attributes
    ----------
    significant : list of tuple
        The names of each significant pair, followed by its group if there are groups. A list of
        coefficients has no variables, so there an entry is the label, or the position from 1.
    notes : list of str
        What was read and assumed, and any warnings about a verdict.
    warnings : list of str
        Those warnings alone.
    """

    def __init__(self, options: Options, make_report: Callable[[Options], Layout]) -> None:
        """`make_report` runs the analysis that some options ask for, and returns their report."""
        self._make_report = make_report
        report = make_report(_choose_verdict_options(options))
        self._family = report.family
        self._comparison = report.outcomes[0].comparison
        (self._procedure,) = self._comparison.rejected
        resampling = report.p_values.resampling
        if resampling:  # Every file must have the same verdicts, even if no seed was given.
            options = options.copy_with(seed=resampling.seed)
        self._options = options

        self.significant = [
            self._name_correlation(index - 1)
            for index in self._comparison.rejected[self._procedure]
        ]
        cautions = list_cautions(report.outcomes)
        doubts = [note for note in self._family.notes if isinstance(note, Doubt)]
        self.warnings = list(map(respell_flags, [*doubts, *cautions]))
        self.notes = list(map(respell_flags, [*self._family.notes, *cautions]))

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each pair.

        Its columns are `first`, `second`, `r`, `n`, `p`, `p_adjusted` and `significant`, with
        `group` if there are groups, and `low` and `high` if intervals were asked for.
        """
        extras.require("to_frame()", "pandas")
        import pandas

        family, comparison = self._family, self._comparison
        count = len(family.r)
        columns: dict[str, Any] = {"first": None, "second": None}
        if family.variables:
            names = family.variables.names
            columns["first"] = [names[variable] for variable in family.variables.first]
            columns["second"] = [names[variable] for variable in family.variables.second]
        rejected = set(comparison.rejected[self._procedure])
        columns |= {
            "r": list(family.r),
            "n": list(list_sample_sizes(family)),
            "p": list(comparison.p),
            "p_adjusted": list(comparison.adjusted_p[self._procedure] or [math.nan] * count),
            "significant": [number in rejected for number in range(1, count + 1)],
        }
        if family.groups:
            columns["group"] = list(family.groups)
        if comparison.intervals:
            columns["low"], columns["high"] = zip(*comparison.intervals)
        labels = None
        if family.is_labelled and not family.variables:
            labels = [family.label(number) for number in range(1, count + 1)]
        return pandas.DataFrame(columns, index=labels)

    def save(
        self, path: str | os.PathLike[str], report: str | None = None, force: bool = False
    ) -> None:
        """Write the report to a file, in the format that the extension names.

        Parameters
        ----------
        path : str or path
            It ends in .docx, .pdf, .html, .tex, .md, .txt, .xlsx, .csv, .json, .png or .svg.
        report : str, optional
            Another report than the one that is shown, such as "compare" or "chart".
        force : bool, default False
            Replace the file if it exists.

        Raises
        ------
        InputError
            If the file exists without `force` or is the source, or the report has no such format.
        OSError
            If the file cannot be written.
        """
        path = os.path.expanduser(os.fspath(path))
        with name_keywords_in_errors():
            format_name = self._check_path(path, force)
            report_name = self._options.report_name
            if report:
                report_name = make_choice_parser(REPORTS, "report")(report)
            layout = self._make_report(_choose_output(self._options, report_name, format_name))
            for note in map(respell_flags, layout.notes()):
                if note not in self.notes:
                    self.notes.append(note)
                    warnings.warn(note, stacklevel=2)
            for caution in map(respell_flags, list_cautions(layout.outcomes)):
                if caution not in self.notes:  # Another report may have other verdicts.
                    self.notes.append(caution)
                    warnings.warn(caution, VerdictWarning, stacklevel=2)
            chunks = delivery.encode_chunks(layout.render(), raw=False)
            try:
                devices.write_file(path, chunks, replace=force)
            except devices.DeviceError as error:
                raise OSError(str(error)) from None

    def __repr__(self) -> str:
        return self._render("text")

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the table, and under it the notes on what was read."""
        body = None
        if "html" in self._options.report.layouts:
            body = _HTML_BODY.search(self._render("html"))
        if body:
            table = f'<div style="{body["style"]};{_NOTEBOOK_STYLE}">{body["content"]}</div>'
        else:
            table = f"<pre>{html.escape(repr(self))}</pre>"
        notes = [f"<p><small>Note: {html.escape(note)}</small></p>" for note in self.notes]
        # Without the last two classes, Jupyter would set text between dollar signs as a formula.
        classes = "manycorr tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}">{_NOTEBOOK_RULES}{table}{"".join(notes)}</div>'

    def _render(self, format_name: str) -> str:
        options = _choose_output(self._options, self._options.report_name, format_name)
        return "".join(self._make_report(options).render())

    def _name_correlation(self, index: int) -> Any:
        family = self._family
        if not family.variables:
            return family.label(index + 1) or index + 1
        first, second = family.variables.pair(index)
        names = (family.variables.names[first], family.variables.names[second])
        return (*names, family.groups[index]) if family.groups else names

    def _check_path(self, path: str, force: bool) -> str:
        """Refuse a path that would cost the user a file. Return the format that it names."""
        format_name = find_format_by_extension(path)
        if not format_name:
            raise InputError(f"{path} names no format. End it with {describe_extensions()}")
        if devices.would_replace(path):
            if any(devices.is_same_file(path, source) for source in self._options.input_files):
                raise InputError(f"{path} is the input file. Choose another name for the report")
            if not force:
                raise InputError(f"{path} already exists. Choose another name, or add --force")
        return format_name


def _choose_verdict_options(options: Options) -> Options:
    """Return the options of the analysis behind `significant`: one procedure, the largest alpha.

    Of several procedures, the first counts.
    """
    return options.copy_with(
        given_report="apa",
        procedures=options.procedures[:1],
        alphas=sorted(options.alphas, reverse=True),
    )


def _choose_output(options: Options, report_name: str, format_name: str) -> Options:
    """Return the options for this report and format, with those styles that it can show."""
    output = options.copy_with(given_report=report_name, given_format=format_name)
    styles = [name for name in _STYLE_ATTRIBUTES if FLAGS[name].names[0] in options.given_flags]
    for name in styles:
        without_flag = output.given_flags - set(FLAGS[name].names)
        output = output.copy_with(given_flags=without_flag, **{name: FLAGS[name].default})
    output = change_options(output)
    for name in styles:
        with_flag = output.given_flags | set(FLAGS[name].names)
        styled = output.copy_with(given_flags=with_flag, **{name: vars(options)[name]})
        try:
            check_conflicts(styled)
        except InputError:
            continue
        output = styled
    return output
