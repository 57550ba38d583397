import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def convert_with_libreoffice(needs, tmp_path_factory):
    """Return a function that has LibreOffice save files, given by name, in another format."""
    needs("soffice")
    profile = (tmp_path_factory.getbasetemp() / "libreoffice").as_uri()

    def convert(files, kind, *extra_flags):
        for name, data in files.items():
            Path(name).write_bytes(data)
        flags = [f"-env:UserInstallation={profile}", "--headless", *extra_flags]
        flags += ["--convert-to", kind]
        subprocess.run(["soffice", *flags, "--outdir", "out", *files], check=True, timeout=120)
        return [Path("out", name).with_suffix(f".{kind}").read_bytes() for name in files]

    return convert
