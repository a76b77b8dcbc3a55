"""The one place where input files become text."""

from __future__ import annotations

import codecs
from pathlib import Path

from amr_scheduler.errors import InputError

MAX_BYTES = 32 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    """Read UTF-8, or what a byte-order mark declares, with any line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MiB; split it")
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: is not UTF-8 text; save the file as UTF-8"
        ) from error
    if "\0" in text:
        raise InputError(f"{path}: is not text; save the file as UTF-8 text")
    # A final Ctrl-Z is DOS's end-of-file mark.
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
