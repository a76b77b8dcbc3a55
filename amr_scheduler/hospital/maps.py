"""Where a floor's Nav2 map is kept."""

import os
import re
from pathlib import Path
from unicodedata import normalize
from urllib.parse import quote, unquote

_UNSAFE = re.compile(r"[/\0-\x1f]|%(?=[0-9A-Fa-f]{2})")
"""What a file's name cannot hold, and a percent sign that would pass for the code of such."""


def map_in(folder: Path, floor: str) -> Path:
    """Return ``<folder>/<floor>.yaml``, which stays in the folder whatever the floor is called.

    If that file is not there but one of another spelling is, return that.
    """
    plain = folder / f"{_UNSAFE.sub(lambda match: quote(match[0], safe=''), floor)}.yaml"
    # Some file systems keep an accent apart from its letter.
    accents = (plain.with_name(normalize(form, plain.name)) for form in ("NFC", "NFD"))
    return next(filter(os.path.isfile, (plain, percent_encoded(plain), *accents)), plain)


def percent_encoded(file: Path) -> Path:
    """Return a map's path as release 1.0 spelled it."""
    return file.with_name(quote(unquote(file.name), safe=" "))
