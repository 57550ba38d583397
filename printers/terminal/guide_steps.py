"""The order of the guide's steps, its first and last pages, and what it does at Ctrl-C."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from familywise import extras, sources
from familywise.errors import InputError, MissingLibraryError
from familywise.family import COEFFICIENTS, FamilyOptions
from familywise.item_names import remove_shared_start
from familywise.messages import format_count
from familywise.parsed import ReadOptions
from familywise.study import column_groups, settings
from familywise.study.definition import parse_study
from familywise.study.draft import DraftVariable
from familywise.study.profiles import describe_answers
from familywise.study.survey import Survey
from printers import devices
from printers.devices import DeviceError
from printers.registry import FORMATS
from printers.terminal.conflicts import change_options
from printers.terminal.guide_cases import CasePages
from printers.terminal.guide_pages import FormField, FormPage, ListPage, ListRow
from printers.terminal.guide_screen import GuideScreen, QuitRequest
from printers.terminal.guide_variables import VariablePages, describe_column, describe_items
from printers.terminal.keyboard import GoBack
from printers.terminal.options import Options, describe_extensions, find_format_by_extension

_STEP_COUNT = 8
_LAST_PAGE = 10**6  # beyond the pages of any step
_COEFFICIENT_ADVICE = (
    "Pearson's r is the usual one. Spearman's and Kendall's use ranks, and suit ordered answers "
    "or skewed data."
)
AskPage = Callable[[], None]


class GuideFiles(NamedTuple):
    """The paths that a run of the guide reads and proposes to write."""

    data: str
    study: str
    source_study: str | None  # the study file that it started from


class _Step(NamedTuple):
    number: int
    title: str
    list_pages: Callable[[], Sequence[AskPage]]  # They depend on the earlier answers.


class GuideSteps:
    """Asks all the questions about a survey, and saves its study file."""

    def __init__(
        self, screen: GuideScreen, survey: Survey, files: GuideFiles, options: Options
    ) -> None:
        self.saved_path: str | None = None
        self._screen = screen
        self._survey = survey
        self._files = files
        self._options = options
        self._variables = VariablePages(screen, survey)
        self._own_coefficient = options.coefficient or "pearson"
        self._coefficient = FormField(
            "Coefficient", self._own_coefficient, detail=_COEFFICIENT_ADVICE, choices=COEFFICIENTS
        )
        self._output = FormField("Table", options.output or _propose_output(files, options))
        self._output.detail = "The ending chooses the format: .docx for Word, .pdf, .html, .xlsx …"
        self._study = FormField("Study file", files.study)
        self._study.detail = "This keeps your answers, to make the table again or to change it."

    def run(self) -> str:
        """Return the path for the table. Raise KeyboardInterrupt if the user quits."""
        steps = self._list_steps()
        index, place, is_going_back = 0, 0, False
        while index < len(steps):
            pages = steps[index].list_pages()
            if is_going_back:
                place = min(place, len(pages) - 1)
            if not 0 <= place < len(pages):
                index, place = (index - 1, _LAST_PAGE) if is_going_back else (index + 1, 0)
                continue
            step = steps[index]
            self._screen.step = f"Step {step.number} of {_STEP_COUNT}: {step.title}"
            if len(pages) > 1:
                self._screen.step += f" ({place + 1} of {len(pages)})"
            try:
                pages[place]()
                place, is_going_back = place + 1, False
            except GoBack:
                if index:
                    place, is_going_back = place - 1, True
            except QuitRequest:
                self._offer_to_save()
        return _expand(self._output)

    def _list_steps(self) -> list[_Step]:
        """Return the steps in order. Two that share a number count as one for the user."""
        variables = self._variables

        def list_used(*, scales: bool) -> list[DraftVariable]:
            used = self._survey.draft.used_variables
            return [variable for variable in used if variable.is_scale == scales]

        def list_answer_pages(*, scales: bool) -> list[AskPage]:
            groups = self._survey.group_by_answers(list_used(scales=scales))
            return [partial(variables.number_answers, group) for group in groups]

        def list_item_pages() -> list[AskPage]:
            return [partial(variables.review_items, scale) for scale in list_used(scales=True)]

        cases = CasePages(self._screen, self._survey)
        return [
            _Step(1, "Your data", lambda: [self._show_overview]),
            _Step(2, "Scales", lambda: [variables.choose_scales]),
            _Step(3, "Answers in words", partial(list_answer_pages, scales=True)),
            _Step(4, "Reversed items", list_item_pages),
            _Step(5, "Single variables", lambda: [variables.choose_singles]),
            _Step(5, "Single variables in words", partial(list_answer_pages, scales=False)),
            _Step(6, "Names", lambda: [variables.name_variables]),
            _Step(7, "Exclusions", lambda: [cases.choose_exclusions]),
            _Step(8, "The table", lambda: [self._finish]),
        ]

    def _show_overview(self) -> None:
        """Show the first page, which lists the file's columns in their groups."""
        data, profiles = self._survey.data, self._survey.profiles
        rows = []
        for group in column_groups.group_all_columns(profiles):
            content = group[0].left_out or describe_answers(group)
            names = ", ".join(remove_shared_start([profile.name for profile in group]))
            detail = describe_column(group[0]) if len(group) == 1 else names
            rows.append(ListRow([describe_items(group), f"{len(group):5}", content], detail=detail))
        remarks = [*data.cases.info.remarks, *data.remarks]
        page = ListPage(
            f"{os.path.basename(self._files.data)} has {format_count(data.case_count, 'case')} "
            f"and {format_count(len(profiles), 'column')}.",
            "A few questions will turn it into a correlation table. Enter accepts each proposal, "
            "and Esc goes back. Your data file is never changed.",
            rows,
            header=["Columns", "Count", "Content"],
            enter="start",
        )
        page.can_go_back = False
        page.status = f"Note: {'; '.join(remarks)}." if remarks else ""
        self._screen.show(page)

    def _finish(self) -> None:
        """Ask for the coefficient and the two files, and save the study."""
        survey = self._survey
        count = len(survey.draft.used_variables)
        page = FormPage(
            "Ready to make the table?",
            f"It will have {format_count(count, 'variable')}, on "
            f"{format_count(len(survey.select_cases().rows), 'case')}.",
            [self._coefficient, self._output, self._study],
            enter="save and make the table",
        )
        page.accept = self._check_everything
        while True:
            self._screen.show(page)
            with suppress(GoBack):
                if not self._confirm_replacing(_expand(self._output)):
                    page.move_to(page.fields.index(self._output))
                elif not self._confirm_replacing(_expand(self._study)):
                    page.move_to(page.fields.index(self._study))
                elif self._save(page):
                    return

    def _check_everything(self) -> None:
        """Refuse, while it can still be changed, whatever would stop the table."""
        output, path = _expand(self._output), self._check_study_path()
        if not (find_format_by_extension(output) or self._options.given_format):
            raise InputError(f"end the table's name with {describe_extensions()}")
        self._check_path(output)
        try:
            change_options(self._options, output=output, coefficient=self._coefficient.value)
        except MissingLibraryError as error:
            raise InputError(f"{error}. Or end the table's name with .html") from None
        try:
            study = parse_study(self._write(path), os.path.dirname(path))
            both_options = settings.fill_options(study.keywords, ReadOptions(), FamilyOptions())
            sources.load_study(study, *both_options, "the study")
        except InputError as error:
            raise InputError(f"{error}. Esc goes back to change that.") from None

    def _check_study_path(self) -> str:
        path = _expand(self._study)
        if not sources.is_study_file(path):
            raise InputError("end the study file's name with .toml")
        self._check_path(path)
        return path

    def _check_path(self, path: str) -> None:
        if devices.is_same_file(path, self._files.data):
            raise InputError(f"{path} is your data file. Choose another name")
        try:
            devices.check_writable(path)
        except DeviceError as error:
            raise InputError(str(error)) from None

    def _confirm_replacing(self, path: str) -> bool:
        """Return whether the file may be written. Enter says yes only to the study being edited."""
        if not devices.would_replace(path) or self._options.force:
            return True
        question = f"{path} already exists. Replace it?"
        if self._files.source_study and devices.is_same_file(path, self._files.source_study):
            return self._screen.choose(question, ["Yes, update it", "No, use another name"]) == 0
        return self._screen.choose(question, ["No, use another name", "Yes, replace it"]) == 1

    def _write(self, path: str) -> str:
        """Return the text of the study file that is to be saved under this path."""
        options = self._survey.draft.options
        if self._coefficient.value != self._own_coefficient or "coefficient" in options:
            options["coefficient"] = self._coefficient.value
        folder, source = os.path.dirname(path), self._files.source_study
        if source and os.path.realpath(folder) == os.path.realpath(os.path.dirname(source)):
            return self._survey.write(None)
        return self._survey.write(_make_relative(self._files.data, folder))

    def _save(self, page: FormPage) -> bool:
        """Save the study, or else show on the page why that failed."""
        path = _expand(self._study)
        try:
            devices.write_file(path, [self._write(path).encode(errors="replace")], replace=True)
        except DeviceError as error:
            page.problem = str(error)
            return False
        self.saved_path = path
        return True

    def _offer_to_save(self) -> None:
        """Raise KeyboardInterrupt, after saving if the user wants that, or return to go on."""
        self._screen.step = "Quit"
        choices = [f"Save them in {self._study.value}, and quit", "Quit without saving", "Go on"]
        advice = "Later, the guide can start from the saved file."
        try:
            choice = self._screen.choose("Save your answers so far?", choices, advice)
            if choice == 0:
                self._save_unfinished()
        except GoBack:
            return
        except QuitRequest:
            raise KeyboardInterrupt from None
        if choice != choices.index("Go on"):
            raise KeyboardInterrupt

    def _save_unfinished(self) -> None:
        """Save the answers so far. Ask for another path until one can be used."""
        page = FormPage("Where do you want to save them?", "", [self._study], enter="save")
        page.accept = self._check_study_path
        try:
            self._check_study_path()
        except InputError as error:
            page.problem = str(error)
            self._screen.show(page)
        while not (self._confirm_replacing(_expand(self._study)) and self._save(page)):
            self._screen.show(page)


def _expand(field: FormField) -> str:
    return os.path.expanduser(field.value.strip())


def _propose_output(files: GuideFiles, options: Options) -> str:
    """Return a name beside the study file, for Word unless another format is needed."""
    usable = [options.given_format] if options.given_format else ["docx", "html", "text"]
    usable = [name for name in usable if name in options.report.layouts]
    installed = [name for name in usable if all(map(extras.is_installed, FORMATS[name].libraries))]
    extension = FORMATS[(installed or usable)[0]].extension
    path = f"{os.path.splitext(files.study)[0]}.{extension}"
    if devices.is_same_file(path, files.data):
        return f"{os.path.splitext(path)[0]}-table.{extension}"
    return path


def _make_relative(path: str, folder: str) -> str:
    """Return a path as a study file in this folder must give it."""
    path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    with suppress(ValueError):  # On Windows, no relative path leads to another drive.
        path = os.path.relpath(path, os.path.realpath(folder))
    return path.replace(os.sep, "/")
