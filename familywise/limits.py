"""The largest input that is taken on. Anything larger is refused before the work starts."""

from familywise.errors import InputError

MAX_BYTES = 200_000_000  # of any file but raw data
# Raw data is held as its bytes and as two or three arrays of doubles, within 4 GB in all.
MAX_RAW_BYTES = 1_000_000_000
MAX_VALUES = 100_000_000  # cases times variables
MAX_R_BYTES = 400_000_000  # unpacked; an R file is parsed whole
MAX_COLUMNS = 100_000
MAX_CORRELATIONS = 10_000_000
MAX_VARIABLES = 4472  # whose pairs are just within that
MAX_CELLS = MAX_BYTES // 2  # as many as the largest text file can hold
MAX_SHEET_CELLS = MAX_BYTES // 20  # and the largest workbook
MAX_PDF_BYTES = 100_000_000
MAX_PDF_PAGES = 1000
MAX_PDF_PAGE_CHARACTERS = 100_000  # a page in very small print has a fifth of that
MIN_N = 3  # The t test has n - 2 degrees of freedom.
MAX_N = 10**9
_WIDER_IF_NARROWED = 5  # Columns that are never loaded cost little.
_FEWER_PAGES = "Save only the pages with the table as a new PDF"


def check_bytes(size: int, most: int = MAX_BYTES) -> None:
    if size > most:
        raise InputError(
            f"larger than the limit of {most // 10**6:,} MB (unpacked, if it is compressed). "
            "Save only the variables to be tested"
        )


def check_pdf_bytes(size: int) -> None:
    if size > MAX_PDF_BYTES:
        raise InputError(
            f"the PDF is larger than the limit of {MAX_PDF_BYTES // 10**6} MB. {_FEWER_PAGES}"
        )


def check_pdf_pages(pages: int) -> None:
    if pages > MAX_PDF_PAGES:
        raise InputError(
            f"the PDF has {pages:,} pages, and the limit is {MAX_PDF_PAGES:,}. {_FEWER_PAGES}"
        )


def check_pdf_page(number: int, characters: int) -> None:
    if characters > MAX_PDF_PAGE_CHARACTERS:
        raise InputError(
            f"page {number} has more than the limit of {MAX_PDF_PAGE_CHARACTERS:,} characters. "
            f"{_FEWER_PAGES}"
        )


def check_cells(rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if rows * columns > most:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is more than the limit of {most:,} cells. "
            "Delete what lies outside the table"
        )


def check_values(cases: int, variables: int) -> None:
    if cases * variables > MAX_VALUES:
        raise InputError(
            f"{cases:,} cases of {variables:,} variables are more than the limit of "
            f"{MAX_VALUES:,} values. Choose fewer with --columns"
        )


def check_width(columns: int, is_narrowed: bool) -> None:
    """Refuse too many columns. More are allowed if the user has named the ones to use."""
    most = MAX_COLUMNS * _WIDER_IF_NARROWED if is_narrowed else MAX_COLUMNS
    if columns > most:
        raise InputError(
            f"its columns are more than the limit of {most:,}. Save only the variables to be tested"
        )


def count_pairs(variables: int) -> int:
    return variables * (variables - 1) // 2


def check_count(correlations: int) -> None:
    if correlations > MAX_CORRELATIONS:
        raise InputError(
            f"more than the limit of {MAX_CORRELATIONS:,} correlations. "
            "Test fewer variables (--columns, --against), or give the largest with --family-size"
        )
