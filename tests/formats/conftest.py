import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def converted(needs, tmp_path_factory):
    """Files, given by name, as LibreOffice saves them in another format."""
    needs("soffice")
    profile = (tmp_path_factory.getbasetemp() / "libreoffice").as_uri()

    def convert(files, kind, *more):
        for name, data in files.items():
            Path(name).write_bytes(data)
        flags = [f"-env:UserInstallation={profile}", "--headless", *more, "--convert-to", kind]
        subprocess.run(["soffice", *flags, "--outdir", "out", *files], check=True, timeout=120)
        return [Path("out", name).with_suffix(f".{kind}").read_bytes() for name in files]

    return convert
