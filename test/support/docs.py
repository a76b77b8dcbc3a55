"""Reads the manual: its sections, tables and code blocks."""

import re

from support.sites import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return [code for kind, code in _BLOCK.findall(text) if kind == language]


def prose(text):
    return _BLOCK.sub("", text)


def section(text, heading):
    """Return what follows a heading, up to the next that is as high."""
    found = re.search(rf"^(#+) {re.escape(heading)}\n", text := prose(text), re.M)
    return re.split(rf"^#{{1,{len(found[1])}}} ", text[found.end() :], flags=re.M)[0]


def rows(text, header):
    """Return the other cells by each name in the first, of the tables whose header begins so."""
    tables = re.findall(rf"^\| {re.escape(header)} .*\n\|[-| ]+\n((?:\|.*\n?)+)", text, re.M)
    cells = (re.split(r"(?<!\\)\|", line)[1:-1] for table in tables for line in table.splitlines())
    return {
        name: [cell.strip() for cell in rest]
        for first, *rest in cells
        for name in re.findall(r"`([^`]+)`", first)
    }
