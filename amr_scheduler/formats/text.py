"""The one place where input files become text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.names import plain

MAX_BYTES = 32 * 2**20
MAX_LINES = 2_000_000

ENCODING_REMEDY = "save the file as UTF-8, or give --encoding, such as cp1252, cp1251 or gbk"
UNDECODED = re.compile("[\ud800-\udfff]")
"""What stands for a byte of an unknown encoding."""

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gbk", "cp949", "cp950", "mac_roman", "cp850", "cp866"),
)
_SAMPLE_BYTES = 2**14
_ACCENTED = "À-ÖØ-öø-ÿŒœ"
# Other alphabets come out of cp1252 as runs of accented letters, or as rare signs.
_NOT_WESTERN = re.compile(
    rf"[^\0-\x7f{_ACCENTED}\xa0°µ€£§«»\u2013\u2014\u2018\u2019“”„…]|[^\0-\x7f]{{3}}|[ÂÃ][^\0-\x7f]"
    rf"|(?<![A-Za-z])[{_ACCENTED}]{{2}}(?![A-Za-z])|[a-z][À-Þ]"
)
_FENCE = re.compile(r"```\w*[ \t]*\n")


def read_text(path: Path) -> str:
    """Read Unicode text with any line ends."""
    data = read_bytes(path)
    try:
        return decode(data, unicode_encoding(data) or "utf-8", "save the file as UTF-8")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read: {cause}; check the path") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MiB; split it")
    return data


def unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark declares, or that UTF-16's zeros betray."""
    for marks, name in _MARKS:
        if data.startswith(marks):
            return name
    head = data[:64]
    for name, high, low in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return name
    return None


def code_page(data: bytes, expected: Iterable[str]) -> str | None:
    """Return the code page in which the most ``expected`` words appear, or that looks right."""
    lines = re.findall(rb"(?m)^[\0-\t\v-\x7f]*[\x80-\xff].*", data[: 64 * _SAMPLE_BYTES])
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    words = {word for text in expected for word in re.split(r"[\W_]+", plain(text))}
    telling = {word for word in words if len(word) > 1 and not word.isascii()}

    def hits(name: str) -> int:
        return len(telling.intersection(re.split(r"[\W_]+", plain(sample.decode(name, "replace")))))

    if hits(best := max(_CODE_PAGES, key=hits)):
        return best
    return None if _NOT_WESTERN.search(data.decode("cp1252", "replace")) else "cp1252"


def decode(data: bytes, encoding: str, remedy: str, errors: str = "strict") -> str:
    """Return text with plain line ends, and without the marks that editors leave around it."""
    try:
        text = data.decode(encoding, errors)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: is not {encoding.upper()} text; {remedy}") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"unknown encoding {encoding!r}; name one such as cp1252") from error
    # A final Ctrl-Z is DOS's end-of-file mark.
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"line {line}: has a NUL character, so it is not text; {remedy}")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"has more than {MAX_LINES:,} lines; split it")
    if (fence := _FENCE.match(text)) and text.rstrip().endswith("\n```"):
        return text.rstrip()[fence.end() - 1 : -3]
    return text
