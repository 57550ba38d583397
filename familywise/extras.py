"""The libraries of the extras `stats` and `full`, which a plain install lacks."""

import os
import sys

from familywise.errors import MissingLibraryError
from familywise.messages import join_names

_STATS = {"numpy", "scipy", "pyarrow", "python_calamine", "pyreadstat", "rdata"}
_PIP_NAMES = {
    "python_calamine": "python-calamine",
    "docx": "python-docx",
    "xlsxwriter": "XlsxWriter",
}


def require(feature: str, *modules: str) -> None:
    """The command names the libraries, since `manycorr` on PyPI is not this project."""
    if missing := [name for name in dict.fromkeys(modules) if not is_installed(name)]:
        names = [_PIP_NAMES.get(name, name) for name in missing]
        extra = "stats" if _STATS.issuperset(missing) else "full"
        needed = " and ".join(filter(None, [join_names(names[:-1]), names[-1]]))
        command = " ".join([_installer(), *names])
        raise MissingLibraryError(
            f"{feature} needs {needed}, from the {extra} extra; run: {command}"
        )


def defer_numpys_tools() -> None:
    """SciPy touches every part of NumPy. Importing these two would take a sixth of a short run."""
    from importlib import util

    import numpy

    for tool in ("f2py", "testing"):
        name = f"numpy.{tool}"
        if name not in sys.modules and (spec := util.find_spec(name)) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, tool, module)


def is_installed(module: str) -> bool:
    from importlib.util import find_spec

    return find_spec(module.partition(".")[0]) is not None


def _installer() -> str:
    """A command that adds to this very environment, which may not be the PATH's `python`."""
    import shutil

    if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
        return f"pipx inject {_shell_word(os.path.basename(sys.prefix))}"
    python = _shell_word(sys.executable)
    has_pip = is_installed("pip")
    if not has_pip and _was_made_by_uv():
        return f"uv pip install --python {python}"
    if os.path.normcase(shutil.which("python") or "") == os.path.normcase(sys.executable):
        python = "python"
    elif sys.platform == "win32" and python != sys.executable:
        python = f"& {python}"  # Without it, PowerShell takes a quoted path for mere text.
    return f"{'' if has_pip else f'{python} -m ensurepip; '}{python} -m pip install"


def _was_made_by_uv() -> bool:
    try:
        with open(os.path.join(sys.prefix, "pyvenv.cfg"), "rb") as settings:
            return any(line.startswith(b"uv =") for line in settings)
    except OSError:
        return False


def _shell_word(text: str) -> str:
    import shlex

    if sys.platform != "win32":
        return shlex.quote(text)
    is_plain = all(letter.isalnum() or letter in ":\\._-" for letter in text)
    return text if is_plain else "'" + text.replace("'", "''") + "'"
