"""The libraries of the extras `stats` and `full`, which a plain install lacks."""

import os
import sys

from familywise.errors import MissingLibraryError
from familywise.messages import join_names

_IN_STATS_EXTRA = {
    "numpy",
    "scipy",
    "pyarrow",
    "python_calamine",
    "pyreadstat",
    "rdata",
    "tomlkit",
    "pandas",
}
# Where the name to install is not the name to import.
_PIP_NAMES = {
    "python_calamine": "python-calamine",
    "docx": "python-docx",
    "xlsxwriter": "XlsxWriter",
}


def require(feature: str, *modules: str) -> None:
    """Raise MissingLibraryError, with the command to run, unless these modules are installed.

    The command names the libraries and not our extra, since `manycorr` on PyPI is not this project.
    """
    missing = [name for name in dict.fromkeys(modules) if not is_installed(name)]
    if not missing:
        return
    if "python_calamine" in missing and "numpy" not in missing and not is_installed("numpy"):
        missing.append("numpy")  # Most workbooks hold raw data, which would need it next.
    packages = [_PIP_NAMES.get(name, name) for name in missing]
    extra = "stats" if _IN_STATS_EXTRA.issuperset(missing) else "full"
    needed = packages[-1]
    if len(packages) > 1:
        needed = f"{join_names(packages[:-1])} and {needed}"
    command = " ".join([_find_install_command(), *packages])
    error = MissingLibraryError(f"{feature} needs {needed}, from the {extra} extra. Run: {command}")
    error.modules = tuple(missing)
    raise error


def is_installed(module: str) -> bool:
    from importlib.util import find_spec

    return find_spec(module.partition(".")[0]) is not None


def _find_install_command() -> str:
    """Return a command that adds to this very environment, which may not be the PATH's `python`."""
    import shutil

    if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
        return f"pipx inject {_quote_for_shell(os.path.basename(sys.prefix))}"
    python = _quote_for_shell(sys.executable)
    has_pip = is_installed("pip")
    if not has_pip and _was_made_by_uv():
        return f"uv pip install --python {python}"
    if os.path.normcase(shutil.which("python") or "") == os.path.normcase(sys.executable):
        python = "python"
    elif sys.platform == "win32" and python != sys.executable:
        python = f"& {python}"  # Without it, PowerShell takes a quoted path for mere text.
    if has_pip:
        return f"{python} -m pip install"
    return f"{python} -m ensurepip; {python} -m pip install"


def _was_made_by_uv() -> bool:
    try:
        with open(os.path.join(sys.prefix, "pyvenv.cfg"), "rb") as settings:
            return any(line.startswith(b"uv =") for line in settings)
    except OSError:
        return False


def _quote_for_shell(text: str) -> str:
    import shlex

    if sys.platform != "win32":
        return shlex.quote(text)
    is_plain = all(letter.isalnum() or letter in ":\\._-" for letter in text)
    return text if is_plain else "'" + text.replace("'", "''") + "'"
