"""Recognise the format of a file by its first bytes, since a name may be wrong and a pipe has none.

Every run imports this module, so its patterns are strings that are compiled only when used.
"""

import codecs
import io
import re
from typing import Literal, NamedTuple

from familywise.errors import InputError


class DataFormat(NamedTuple):
    """A binary format for raw data that we can read."""

    program: str  # as messages name it
    extension: str  # the usual one; it tells apart the formats of one program
    libraries: tuple[str, ...]  # the optional modules that its reader needs


SPSS_SAV = DataFormat("SPSS", "sav", ("pyreadstat",))
SPSS_PORTABLE = DataFormat("SPSS", "por", ("pyreadstat",))
STATA = DataFormat("Stata", "dta", ("pyreadstat",))
SAS_DATASET = DataFormat("SAS", "sas7bdat", ("pyreadstat",))
SAS_TRANSPORT = DataFormat("SAS", "xpt", ("pyreadstat",))
R_DATA = DataFormat("R", "rds", ("rdata",))
PARQUET = DataFormat("Parquet", "parquet", ("pyarrow",))
JAMOVI = DataFormat("jamovi", "omv", ())

_DATA_SIGNATURES = {
    SPSS_SAV: (b"$FL2", b"$FL3"),
    STATA: (b"<stata_dta>",),
    SAS_DATASET: (bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011"),),
    SAS_TRANSPORT: (b"HEADER RECORD*******LIB",),
    R_DATA: (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0"),
    PARQUET: (b"PAR1\x15",),
}
_OLD_STATA_RELEASES = range(104, 116)  # later releases begin with <stata_dta>
_ASCII_RDS_HEADER = rb"A\n[23]\n\d{6}\n\d{6}\n"  # the version of the format, and two versions of R
_SPSS_PORTABLE_TAG = slice(456, 490)  # where "SPSSPORT" falls, whichever line ends the file has
_MANIFEST_NAMES = {"meta", "META-INF/MANIFEST.MF", "manifest.json"}
_MANIFEST_SAMPLE_BYTES = 2000  # a manifest names its program near the top

# Formats that we recognise but do not read, each with its error message.
_UNSUPPORTED_SIGNATURES = {
    (b"ARROW1\0", b"FEA1"): "a Feather file. Save it as Parquet or CSV",
    (b"\x89HDF\r\n",): "an HDF5 file. Save its table as CSV",
    (b"MATLAB 5.0", b"MATLAB 7.3"): "a MATLAB file. In MATLAB, save it as CSV with writetable",
    (b"SQLite format 3\0",): "an SQLite database. Export its table as CSV",
    (b"\x93NUMPY",): "a NumPy file. Pass numpy.load's array to familywise.read_family",
    (b"\x80\2", b"\x80\3", b"\x80\4\x95", b"\x80\5\x95"): "a Python pickle. Save it with to_csv",
    (b"**COMPRESSED**",): "a SAS CPORT file. In SAS, save it as .sas7bdat or with PROC EXPORT",
    (b"\xff\xff\0\0\7\0\0\0",): "a JMP table. In JMP, choose File > Export > CSV",
}
_JSON_RECORDS = rb"\s*\[\s*\{\s*\"|\{\".*\}\r?\n\{\""  # an array of objects, or an object per line
_ARFF_HEADER = rb"(?i)(?:%.*\n|\r?\n)*@relation\s"
_TEXT_SAMPLE_BYTES = 20_000  # room for one long JSON record, or for the comments of an ARFF file


def detect_data_format(data: bytes) -> DataFormat | None:
    """Return the format of a binary data file, or None for any other kind of file.

    A data file that we recognise but cannot read raises an InputError that says how to convert it.
    """
    for data_format, signatures in _DATA_SIGNATURES.items():
        if data.startswith(signatures):
            return data_format
    _refuse_unsupported_format(data)
    if _is_old_stata(data):
        return STATA
    if data.startswith(b"A\n") and re.match(_ASCII_RDS_HEADER, data):
        return R_DATA
    if b"SPSSPORT" in data[_SPSS_PORTABLE_TAG].replace(b"\r", b"").replace(b"\n", b""):
        return SPSS_PORTABLE
    if is_zip(data):
        return _detect_zipped_data_format(data)
    return None


def _refuse_unsupported_format(data: bytes) -> None:
    for signatures, message in _UNSUPPORTED_SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError(message)
    sample = data[:_TEXT_SAMPLE_BYTES]
    if re.match(_JSON_RECORDS, sample):
        raise InputError("JSON records. Save them as CSV, as with pandas' to_csv")
    if re.match(_ARFF_HEADER, sample):
        raise InputError("a Weka ARFF file. In Weka's Explorer, save it as CSV")


def _is_old_stata(data: bytes) -> bool:
    """Whether the file begins with a release of Stata's format, a byte order (1 or 2), 1 and 0."""
    return data[2:4] == b"\1\0" and data[0] in _OLD_STATA_RELEASES and data[1] in (1, 2)


def _detect_zipped_data_format(data: bytes) -> DataFormat | None:
    """Recognise a jamovi file, and refuse a JASP file, by the manifest in the zip archive."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = set(archive.namelist()) & _MANIFEST_NAMES
            manifests = [archive.open(name).read(_MANIFEST_SAMPLE_BYTES) for name in names]
    except Exception:  # The workbook reader will report what is wrong with the archive.
        return None
    manifest = b"".join(manifests).lower()
    if b"jamovi" in manifest:
        return JAMOVI
    if b"jasp" in manifest:
        raise InputError(
            "a JASP file. In JASP, choose Export Data from the main menu, and give that CSV file"
        )
    return None


# Containers and compression

_BZIP2_SIGNATURES = tuple(b"BZh%d1AY&SY" % level for level in range(1, 10))


def detect_container(data: bytes) -> Literal["zip", "OLE", "PDF"] | None:
    """Return the kind of container that a workbook or a binary document comes in, or None."""
    if is_zip(data):
        return "zip"
    if is_ole(data):
        return "OLE"
    if data.startswith(b"%PDF-"):
        return "PDF"
    return None


def is_zip(data: bytes) -> bool:
    """Whether this is a zip archive, as .xlsx, .ods, .docx and .odt files are."""
    return data.startswith(b"PK\3\4")


def is_ole(data: bytes) -> bool:
    """Whether this is an OLE compound file, as .xls and .doc files are."""
    return data.startswith(b"\xd0\xcf\x11\xe0")


def detect_compression(data: bytes) -> Literal["gzip", "xz", "bzip2"] | None:
    """Return the method by which a single file was compressed, or None."""
    if data.startswith(b"\x1f\x8b\x08"):
        return "gzip"
    if data.startswith(b"\xfd7zXZ\0"):
        return "xz"
    if data.startswith(_BZIP2_SIGNATURES):
        return "bzip2"
    return None


# Text and markup

MARKUP_SAMPLE_LENGTH = 8192  # characters; room for the comments before a document's root element
# The names of LaTeX's environments that hold rows and cells.
LATEX_TABULAR = (
    r"(?:tabular[xy*]?|longtabu|longtable\*?|xltabular|supertabular|tabu|(?:long|tall)?tblr)"
)
_HTML_PAGE_TAG = r"(?i)<(?:!doctype\s+html|html|head|body)[\s>]"
_WEB_ARCHIVE_HEADER = r"(?i)(?=[\w-]+:)(?:.+\n){0,20}?content-type:\s*multipart/related"


def detect_wide_byte_order_mark(data: bytes) -> str | None:
    """Return "utf-32" or "utf-16" if the data begin with the byte order mark of that encoding."""
    # UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return None


def is_decoded_pdf_or_png(text: str) -> bool:
    """Whether this is a PDF or PNG file that was decoded as if it were text."""
    return text.startswith(("%PDF", "‰PNG"))  # ‰ is the byte 0x89 in Windows-1252


def is_rtf(start: str) -> bool:
    """Whether a text with this start is in Rich Text Format."""
    return start.startswith("{\\rtf")


def is_html_page(start: str) -> bool:
    """Whether a text with this start is a whole HTML page, and not just a fragment."""
    return start.startswith("<") and bool(re.search(_HTML_PAGE_TAG, start))


def is_web_archive(start: str) -> bool:
    """Whether a text with this start is an .mht file: HTML pages packed like an e-mail."""
    return bool(re.match(_WEB_ARCHIVE_HEADER, start))
