"""Unpacks an xlsx file, and packs its sheets again in the one plain form that openpyxl reads.

Excel also opens Strict Open XML, parts under any name and case, and styles that break the standard.
Nothing but cells and their number formats is passed on, so nothing else can stop the reading.
"""

from __future__ import annotations

import io
import posixpath
import re
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring
from xml.sax.saxutils import quoteattr
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from openpyxl.xml import constants as names

from amr_scheduler.errors import InputError
from amr_scheduler.formats.text import unicode_encoding

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_PARTS = 2_000

_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_NO_WORKBOOK = "is no xlsx workbook; save it as xlsx or CSV"
_ESCAPES = re.compile(rb"(?:_x[0-9A-Fa-f]{4}_)+(?:\r?\n)?")
_ROOT = re.compile(rb"<(\w+:|)worksheet\b[^<>]*>")
_EMPTY_ATTRIBUTE = re.compile(rb' [st]=""(?=[^<>]{0,200}>)')
_FONT = re.compile(rb"<rPr>(?:<[^<>]*/>|\s)*</rPr>")


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    xml: bytes


class Package:
    def __init__(self, archive: ZipFile) -> None:
        parts = archive.infolist()
        if len(parts) > MAX_PARTS:
            raise InputError(
                f"has more than {MAX_PARTS:,} parts; save the requests' sheet on its own"
            )
        self._archive, self._unpacked = archive, 0
        self._parts = {_key(part.filename): part for part in parts}
        is_plain = all(part.compress_type in (ZIP_STORED, ZIP_DEFLATED) for part in parts)
        main = self._of_kind(self._links(""), "officeDocument") or "xl/workbook.xml"
        if not is_plain or main not in self._parts or main.endswith(".bin"):
            raise InputError(_NO_WORKBOOK)
        self._book, links = fromstring(self._read(main)), self._links(main)
        self._strings = self._read(self._of_kind(links, "sharedStrings") or "xl/sharedstrings.xml")
        self._styles = self._read(self._of_kind(links, "styles") or "xl/styles.xml")
        self.sheets = []
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = links.get(link, ("", ""))
            if kind == "worksheet" and part in self._parts:
                is_visible = sheet.get("state", "visible") == "visible"
                self.sheets.append(Sheet(sheet.get("name", ""), is_visible, self._read(part)))
        if not self.sheets:
            raise InputError(_NO_WORKBOOK)

    def plain(self) -> io.BytesIO:
        """Return a workbook of these sheets, in their order."""
        numbers = range(len(self.sheets))
        epoch = any(
            properties.get("date1904") in ("1", "true")
            for properties in self._book.iterfind("{*}workbookPr")
        )
        kinds = {names.ARC_WORKBOOK: names.XLSX, names.ARC_SHARED_STRINGS: names.SHARED_STRINGS}
        types = "".join(f'<Override PartName="/{p}" ContentType="{k}"/>' for p, k in kinds.items())
        sheets = "".join(f'<sheet name="{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in numbers)
        links = "".join(
            f'<Relationship Id="r{n}" Type="{names.REL_NS}/worksheet" Target="{n}.xml"/>'
            for n in numbers
        )
        parts: dict[str, str | bytes] = {
            names.ARC_CONTENT_TYPES: f'<Types xmlns="{names.CONTYPES_NS}">{types}</Types>',
            names.ARC_WORKBOOK: f'<workbook xmlns="{names.SHEET_MAIN_NS}" xmlns:r="{names.REL_NS}">'
            f'<workbookPr date1904="{epoch:d}"/><sheets>{sheets}</sheets></workbook>',
            names.ARC_WORKBOOK_RELS: f'<Relationships xmlns="{names.PKG_REL_NS}">{links}'
            "</Relationships>",
            names.ARC_SHARED_STRINGS: _plain_text(self._strings) or "<sst/>",
            names.ARC_STYLE: _number_formats(fromstring(self._styles or "<none/>")),
            **{f"xl/{n}.xml": _plain_text(_cells(s.xml)) for n, s in enumerate(self.sheets)},
        }
        packed = io.BytesIO()
        with ZipFile(packed, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return packed

    def _read(self, key: str) -> bytes:
        if (part := self._parts.get(key)) is None:
            return b""
        self._unpacked += part.file_size
        if self._unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB; save the requests' sheet "
                "on its own, or as CSV"
            )
        with self._archive.open(part) as file:
            # With a size, so that a part which understates its own is not unpacked whole.
            content = file.read(part.file_size)
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise InputError("declares XML entities, as no spreadsheet does; save it again")
        if encoding := unicode_encoding(content):
            text = content.decode(encoding).lstrip("\ufeff")
            content = re.sub(r"^<\?xml[^<>]*>", "", text).encode()
        return content.replace(_STRICT, names.SHEET_MAIN_NS.encode())

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the part of each of a part's relationships, by id."""
        folder, name = posixpath.split(part)
        links = fromstring(self._read(_key(f"{folder}/_rels/{name}.rels")) or "<none/>")
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                _key(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))),
            )
            for link in links
        }

    @staticmethod
    def _of_kind(links: dict[str, tuple[str, str]], wanted: str) -> str | None:
        return next((part for kind, part in links.values() if kind == wanted), None)


def _key(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


def _cells(xml: bytes) -> bytes:
    """Return a sheet without its views, filters and print settings. A damaged one stays so."""
    root = _ROOT.search(xml)
    if not root or not xml.rstrip().endswith(end := b"</%bworksheet>" % root[1]):
        return xml
    closing = b"</%bsheetData>" % root[1]
    first, last = xml.find(b"<%bsheetData" % root[1]), xml.rfind(closing)
    cells = xml[first:last] + closing if last >= 0 else b""
    # Without a size, right or wrong, openpyxl would parse the whole sheet to look for one.
    size = b'<%bdimension ref="A1"/>' % root[1]
    return xml[: root.end()] + size + _EMPTY_ATTRIBUTE.sub(b"", cells) + end


def _plain_text(xml: bytes) -> bytes:
    """Drop fonts, and undo Excel's escapes, such as ``_x000D_`` for a carriage return."""

    def unescaped(run: re.Match[bytes]) -> bytes:
        codes = run[0].rstrip()
        text = bytes.fromhex(codes.decode().replace("_x", "").replace("_", ""))
        letters = text.decode("utf-16-be", "replace") + "\n" * (codes != run[0])
        letters = re.sub("[\0-\x08\x0b-\x1f\ufffe\uffff]", " ", re.sub("\r\n?", "\n", letters))
        return "".join(f"&#{ord(letter)};" for letter in letters).encode()

    # An escaped underscore keeps what follows it from being an escape.
    pieces = re.split(rb"_x005[Ff]_", _FONT.sub(b"", xml))
    return b"&#95;".join(_ESCAPES.sub(unescaped, piece) for piece in pieces)


def _number_formats(styles: Element) -> str:
    def number(entry: Element) -> int:
        return int(entry.get("numFmtId") or 0)

    codes = "".join(
        f'<numFmt numFmtId="{number(form)}" formatCode={quoteattr(form.get("formatCode", ""))}/>'
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
    )
    cells = "".join(f'<xf numFmtId="{number(xf)}"/>' for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return (
        f'<styleSheet xmlns="{names.SHEET_MAIN_NS}"><numFmts>{codes}</numFmts>'
        f"<cellXfs>{cells}</cellXfs></styleSheet>"
    )
