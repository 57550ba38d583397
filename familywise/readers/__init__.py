"""From a file to a family of correlations."""

from __future__ import annotations

import os
from typing import BinaryIO

from familywise import limits
from familywise.errors import InputError
from familywise.family import Family
from familywise.readers.decode import decode
from familywise.readers.lists import read_list
from familywise.readers.request import Request
from familywise.words import printable

__all__ = ["Request", "read_file", "read_stream"]


def read_file(path: str, request: Request, source: str | None = None) -> Family:
    source = source or printable(path)
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return read_stream(file, request, source)
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; check the name") from None


def read_stream(stream: BinaryIO, request: Request, source: str) -> Family:
    try:
        data = stream.read(limits.MAX_BYTES + 1)
        limits.check_bytes(len(data))
        return read_list(decode(data), source, request.m)
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise
