"""Draws users' text, in whichever installed font has its characters."""

from __future__ import annotations

import shutil
import subprocess
import unicodedata
from functools import cache

from PIL import Image, ImageDraw, ImageFont

from amr_scheduler.worlds.parts.palette import Colour

WIDTH, HEIGHT = 512, 96
"""Of a label, in pixels."""
_SIZE, _MARGIN = 60, 24
_LONGEST = 60
"""Characters. More could not be read."""


def label(name: str, ground: Colour) -> Image.Image:
    text = _wording(name)
    file = _font_file(text)
    font = ImageFont.truetype(file, _SIZE) if file else ImageFont.load_default(_SIZE)
    width = max(WIDTH, round(font.getlength(text)) + 2 * _MARGIN)
    image = Image.new("RGB", (width, HEIGHT), ground.value)
    ImageDraw.Draw(image).text((width / 2, HEIGHT / 2), text, "white", font, anchor="mm")
    return image.resize((WIDTH, HEIGHT))


def can_write(name: str) -> bool:
    """Pillow's own font has little more than ASCII."""
    text = _wording(name)
    return text.isascii() or bool(_font_file(text))


def _wording(name: str) -> str:
    is_blank = [c == "_" or unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in name]
    text = "".join(" " if blank else c for c, blank in zip(name, is_blank, strict=True)).upper()
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."


def _font_file(text: str) -> str:
    return _ask_fontconfig(
        " ".join(f"{ord(c):x}" for c in sorted({"A", *text}) if c == "A" or not c.isascii())
    )


@cache
def _ask_fontconfig(characters: str) -> str:
    """Return the file of the best bold font that has all these code points, or ''."""
    if not (shutil.which("fc-list") and shutil.which("fc-match")):
        return ""

    def files(*command: str) -> list[str]:
        answer = subprocess.run([*command, "--format=%{file}\n"], capture_output=True, text=True)
        return answer.stdout.splitlines()

    complete = files("fc-list", f":charset={characters}:outline=true")
    best = files("fc-match", f"sans:bold:charset={characters}:outline=true")
    return next((file for file in (*best, *sorted(complete)) if file in complete), "")
