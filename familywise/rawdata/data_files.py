"""Read a binary data file (SPSS, Stata, SAS, R, jamovi or Parquet), whose columns have types.

Such a file usually holds cases. If it holds correlations instead, it becomes a grid for the reader
of tables.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from familywise import limits
from familywise.errors import InputError
from familywise.formats import signatures
from familywise.formats.grid import Grid, Row
from familywise.formats.signatures import DataFormat
from familywise.grammar import names
from familywise.parsed import Cases, ReadOptions
from familywise.rawdata.chunks import (
    Chunk,
    StoredColumns,
    TextChunk,
    count_cells,
    format_first_cells,
)
from familywise.rawdata.frame import Frame, make_cases

_MAX_CAUSE_LENGTH = 80  # characters of a library's own message that we repeat


def read_data_file(data: bytes, data_format: DataFormat, options: ReadOptions) -> Cases | Grid:
    """Return the cases in a data file, or a grid if the file holds correlations."""
    if options.header is not None:
        raise InputError(
            f"--header does not apply, as {data_format.program} files name their columns"
        )
    with _report_damage(data_format):
        read_frame = _import_reader(data_format)
        frame = read_frame(data)
    if not frame.headers:
        raise InputError("it has no variables. Give a file that holds data")
    limits.check_width(len(frame.headers), options.is_narrowed)

    # Columns are read only when they are needed, so damage may also come to light later.
    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        with _report_damage(data_format):
            return frame.read(columns, as_spelled)

    guarded_frame = frame._replace(read=read_columns)
    if options.shape != "raw":
        grid = _read_coefficient_grid(guarded_frame, options)
        if grid is not None:
            return grid
    return make_cases(guarded_frame, options)


def _import_reader(data_format: DataFormat) -> Callable[[bytes], Frame]:
    """Return the function that reads a format. Most need an optional library, so they load late."""
    if data_format == signatures.R_DATA:
        from familywise.rawdata import rfile

        return rfile.read_r_file
    if data_format == signatures.JAMOVI:
        from familywise.rawdata import jamovi

        return jamovi.read_omv
    if data_format == signatures.PARQUET:
        from familywise.rawdata import arrow

        return arrow.read_parquet

    from familywise.rawdata import statfile

    readers: dict[DataFormat, Callable[[bytes], Frame]] = {
        signatures.SPSS_SAV: statfile.read_sav,
        signatures.SPSS_PORTABLE: statfile.read_por,
        signatures.STATA: statfile.read_dta,
        signatures.SAS_DATASET: statfile.read_sas7bdat,
        signatures.SAS_TRANSPORT: statfile.read_xport,
    }
    return readers[data_format]


@contextmanager
def _report_damage(data_format: DataFormat) -> Iterator[None]:
    """Turn the many kinds of error that libraries raise at a damaged file into an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = str(error)[:_MAX_CAUSE_LENGTH] or type(error).__name__
        raise InputError(
            f"a damaged {data_format.program} file ({cause}). Save it again, or as CSV"
        ) from None


# Correlations that were saved in a format for data

# In a matrix that SAS or SPSS saved, this column says what each row holds: CORR, MEAN, N and so on.
# The next column (_NAME_ or VARNAME_) names the row's variable.
_ROW_TYPE_HEADERS = ("_TYPE_", "ROWTYPE_")
_MATRIX_ROW_TYPES = {"CORR", "COV", "PCORR"}
_DESCRIPTIVE_ROW_LABELS = {"MEAN": "Mean", "STD": "SD", "STDDEV": "SD"}

_MAX_MATRIX_CELLS = 2 * limits.MAX_CORRELATIONS  # a full matrix has each correlation twice
_SAMPLED_COLUMNS = 3  # enough to recognise a table, without reading all of a large data set
_SAMPLED_ROW_TYPES = 99  # a matrix starts after a few rows of descriptive statistics
_SAMPLED_LABELS_PER_COLUMN = 2  # enough to meet half the names of the tallest matrix
_MAX_ROWS_PER_COLUMN = 4  # a variable of a matrix may have rows for r, p, n and one more
_MIN_SHARED_NAMES = 2  # one name may be in both the header and a column by chance
_MAX_COEFFICIENT = 1 + 1e-6  # allows for rounding in single precision


def _read_coefficient_grid(frame: Frame, options: ReadOptions) -> Grid | None:
    """Return the frame as a grid of text if it holds correlations, or if the user named a shape."""
    if not options.shape and not _has_coefficients(frame):
        return None
    columns = frame.read(range(len(frame.headers)), False).columns
    row_count = _count_rows(columns[0])
    limits.check_cells(row_count, len(columns), _MAX_MATRIX_CELLS)
    column_texts = [format_first_cells(column, row_count) for column in columns]
    rows = [list(frame.headers)]
    rows += [list(cells) for cells in zip(*column_texts)]
    row_type_column = _find_row_type_column(frame)
    if row_type_column is not None:
        rows = _convert_saved_matrix(rows, row_type_column)
    return Grid([Row(line, cells) for line, cells in enumerate(rows)], remarks=tuple(frame.remarks))


def _find_row_type_column(frame: Frame) -> int | None:
    for index, header in enumerate(frame.headers):
        if header.upper() in _ROW_TYPE_HEADERS:
            return index
    return None


def _convert_saved_matrix(rows: list[list[str]], row_type_column: int) -> list[list[str]]:
    """Lay out a matrix from SAS or SPSS as a journal would, with means, SDs and N under it.

    The first row is the header. Each other row has its type, its variable, and then its values.
    """
    header, *body = rows
    has_group_columns = any(header[:row_type_column])
    has_correlations = any(row[row_type_column].upper() == "CORR" for row in body)
    if has_group_columns or not has_correlations:
        content = "groups" if has_group_columns else "covariances or partial correlations"
        raise InputError(f"it holds {content}. Save one matrix of plain correlations")

    header, *body = (row[row_type_column:] for row in rows)
    matrix = []
    descriptives = []
    sample_sizes = []
    for row in body:
        row_type = row[0].upper()
        if row_type == "CORR":
            matrix.append(row[1:])
        elif row_type == "N":
            sample_sizes += [text for text in row[2:] if text]
        elif row_type in _DESCRIPTIVE_ROW_LABELS:
            descriptives.append([_DESCRIPTIVE_ROW_LABELS[row_type], *row[2:]])
    table = [["", *header[2:]], *matrix, *descriptives]
    if sample_sizes:
        table.append([f"Note. N = {min(sample_sizes, key=float)}"])
    return table


def _has_coefficients(frame: Frame) -> bool:
    """Whether the frame is a table of correlations and not of cases, judged from a few columns."""
    headers = frame.headers
    first_indices = range(min(_SAMPLED_COLUMNS, len(headers)))
    coefficient_indices = [
        index for index, header in enumerate(headers) if names.is_named(header, names.COEFFICIENT)
    ][:_SAMPLED_COLUMNS]
    row_type_column = _find_row_type_column(frame)
    indices = sorted({*first_indices, *coefficient_indices, row_type_column or 0})
    columns = dict(zip(indices, frame.read(indices, False).columns))

    # A matrix that SAS or SPSS saved.
    if row_type_column is not None:
        row_types = format_first_cells(columns[row_type_column], _SAMPLED_ROW_TYPES)
        if any(row_type.upper() in _MATRIX_ROW_TYPES for row_type in row_types):
            return True

    # A matrix with a column of names.
    row_count = _count_rows(columns[0])
    text_columns = [column for column in columns.values() if _is_text_column(column)]
    is_short = row_count <= _MAX_ROWS_PER_COLUMN * len(headers)
    if is_short and any(_has_header_names(column, headers) for column in text_columns):
        return True

    # A row for each pair, with two names and a coefficient.
    has_two_names = len(text_columns) > 1
    if has_two_names and any(_is_in_range_of_r(columns[index]) for index in coefficient_indices):
        return True

    # A square matrix without names for its rows.
    if text_columns or row_count != len(headers) or row_count < 2:
        return False
    return _is_start_of_matrix([columns[index] for index in first_indices])


def _has_header_names(column: list[Chunk], headers: Sequence[str]) -> bool:
    """Whether a column names at least half of the other columns, as the rows of a matrix do."""
    header_keys = {names.make_name_key(header) for header in headers if header}
    labels = format_first_cells(column, _SAMPLED_LABELS_PER_COLUMN * len(headers))
    shared = header_keys & {names.make_name_key(label) for label in labels}
    return len(shared) >= max(_MIN_SHARED_NAMES, (len(headers) - 1) / 2)


def _is_start_of_matrix(columns: list[list[Chunk]]) -> bool:
    """Whether these first columns hold possible r's, symmetric about a diagonal of ones."""
    corner = [format_first_cells(column, len(columns)) for column in columns]
    for i, column in enumerate(columns):
        is_symmetric = all(corner[i][j] == corner[j][i] for j in range(i))
        if not (is_symmetric and corner[i][i] == "1" and _is_in_range_of_r(column)):
            return False
    return True


def _is_in_range_of_r(column: list[Chunk]) -> bool:
    """Whether a column holds only numbers from -1 to 1, and missing values."""
    for chunk in column:
        if isinstance(chunk, TextChunk) or (np.abs(chunk) > _MAX_COEFFICIENT).any():
            return False
    return True


def _is_text_column(column: list[Chunk]) -> bool:
    return bool(column) and isinstance(column[0], TextChunk)


def _count_rows(column: list[Chunk]) -> int:
    return sum(count_cells(chunk) for chunk in column)
