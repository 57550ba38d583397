"""Data files, told by their first bytes, since a name may be wrong and a pipe has none."""

import io
import re
from typing import NamedTuple

from familywise.errors import InputError


class DataFormat(NamedTuple):
    program: str
    reader: str  # a module in files/, and its function
    libraries: tuple[str, ...]


def _by_readstat(program: str, function: str) -> DataFormat:
    return DataFormat(program, f"statfile.{function}", ("pyreadstat",))


_SAS_MARK = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_R = DataFormat("R", "rfile.frame_of", ("rdata",))
_JAMOVI = DataFormat("jamovi", "jamovi.frame_of", ())
_FORMATS = {
    (b"$FL2", b"$FL3"): _by_readstat("SPSS", "sav"),
    (b"<stata_dta>",): _by_readstat("Stata", "dta"),
    (_SAS_MARK,): _by_readstat("SAS", "sas7bdat"),
    (b"HEADER RECORD*******LIB",): _by_readstat("SAS", "xport"),
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0"): _R,
    (b"PAR1\x15",): DataFormat("Parquet", "arrow.frame_of", ("pyarrow",)),
}
_TO_EXPORT = {
    (b"ARROW1\0", b"FEA1"): "a Feather file; save it as Parquet or CSV",
    (b"\x89HDF\r\n",): "an HDF5 file; save its table as CSV",
    (b"MATLAB 5.0", b"MATLAB 7.3"): "a MATLAB file; in MATLAB, save it as CSV with writetable",
    (b"SQLite format 3\0",): "an SQLite database; export its table as CSV",
    (b"\x93NUMPY",): "a NumPy file; pass numpy.load's array to familywise.read_family",
    (b"\x80\2", b"\x80\3", b"\x80\4\x95", b"\x80\5\x95"): "a Python pickle; save it with to_csv",
    (b"**COMPRESSED**",): "a SAS CPORT file; in SAS, save it as .sas7bdat or with PROC EXPORT",
    (b"\xff\xff\0\0\7\0\0\0",): "a JMP table; in JMP, choose File > Export > CSV",
}
_TEXTS_TO_EXPORT = {
    rb"\s*\[\s*\{\s*\"|\{\".*\}\r?\n\{\"": "JSON records; save them as CSV, as with pandas' to_csv",
    rb"(?i)(?:%.*\n|\r?\n)*@relation\s": "a Weka ARFF file; in Weka's Explorer, save it as CSV",
}
_JASP = "a JASP file; in JASP, choose Export Data from the main menu, and give that CSV file"
PACKINGS = {b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\0": "lzma"} | {
    b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)
}


def format_of(data: bytes) -> DataFormat | None:
    """Refuses, with the way out, the data files that are known and not read."""
    for marks, form in _FORMATS.items():
        if data.startswith(marks):
            return form
    for marks, way_out in _TO_EXPORT.items():
        if data.startswith(marks):
            raise InputError(way_out)
    for pattern, way_out in _TEXTS_TO_EXPORT.items():
        if re.match(pattern, data[:20_000]):
            raise InputError(way_out)
    if data[2:4] == b"\1\0" and 104 <= data[0] <= 115 and data[1] in (1, 2):
        return _by_readstat("Stata", "dta")
    if data.startswith(b"A\n") and re.match(rb"A\n[23]\n\d{6}\n\d{6}\n", data):
        return _R
    if b"SPSSPORT" in data[456:490].replace(b"\r", b"").replace(b"\n", b""):
        return _by_readstat("SPSS", "por")
    return _of_archive(data) if data.startswith(b"PK\3\4") else None


def _of_archive(data: bytes) -> DataFormat | None:
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = set(archive.namelist())
            manifests = parts & {"meta", "META-INF/MANIFEST.MF", "manifest.json"}
            says = b"".join(archive.open(name).read(2000) for name in manifests).lower()
    except Exception:  # What is wrong with it is for the reader of workbooks to say.
        return None
    if b"jamovi" in says:
        return _JAMOVI
    if b"jasp" in says:
        raise InputError(_JASP)
    return None
