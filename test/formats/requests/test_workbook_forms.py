"""Synthetic workbooks, written part by part in the forms that other programs save."""

from zipfile import ZipFile

import pytest
from support.sites import START, three_wards, three_wards_document

from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.request import Request

ROOMS = ("2.1", "2.10", "1204", "Room 07", "2-10", "3.05B", "B-1")
SITE = three_wards(
    places=three_wards_document()["places"] | {r: {"floor": "G", "x": 1, "y": 1} for r in ROOMS}
)
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET, STRINGS, STYLES = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"


def links(**targets):
    return (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        + "".join(
            f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{target}"/>'
            for kind, target in targets.items()
        )
        + "</Relationships>"
    )


def parts(destination='<c t="s"><v>4</v></c>', form="General"):
    texts = ("id", "destination", "Due time", "a", "ward_1")
    header = "".join(f'<c t="s"><v>{n}</v></c>' for n in range(3))
    row = f'<c t="s"><v>3</v></c>{destination}<c s="1"><v>0.3333333333333333</v></c>'
    return {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": links(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>'
        '<sheet name="day" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": links(
            worksheet="worksheets/sheet1.xml",
            sharedStrings="sharedStrings.xml",
            styles="styles.xml",
        ),
        STRINGS: f'<sst xmlns="{MAIN}">{"".join(f"<si><t>{t}</t></si>" for t in texts)}</sst>',
        STYLES: f'<styleSheet xmlns="{MAIN}"><numFmts><numFmt numFmtId="164" '
        f"formatCode='{form}'/></numFmts><cellXfs><xf/>"
        '<xf numFmtId="20"/><xf numFmtId="164"/></cellXfs></styleSheet>',
        SHEET: f'<worksheet xmlns="{MAIN}"><sheetData><row>{header}</row><row>{row}</row>'
        "</sheetData></worksheet>",
    }


@pytest.fixture
def load(tmp_path):
    def load(contents):
        with ZipFile(tmp_path / "a.xlsx", "w") as archive:
            for name, content in contents.items():
                archive.writestr(name, content)
        return load_requests(tmp_path / "a.xlsx", SITE, "2027-03-01").requests

    return load


def replaced(*pairs, renamed=str):
    contents = parts()
    for old, new in pairs:
        assert any(old in content for content in contents.values())
        contents = {name: content.replace(old, new) for name, content in contents.items()}
    return {renamed(name): content for name, content in contents.items()}


STRICT = (
    (MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main"),
    (LINKS, "http://purl.oclc.org/ooxml/officeDocument/relationships"),
)
TIME = '<c s="1"><v>0.3333333333333333'
FORMS = {
    "plain": parts(),
    "strict": replaced(*STRICT),
    "strict time": replaced(*STRICT, (TIME, '<c s="1" t="d"><v>07:59:59.99999999999997')),
    "strict day 0": replaced(*STRICT, (TIME, '<c s="1" t="d"><v>1899-12-30T08:00:00')),
    "backslashes": replaced(renamed=lambda name: name.replace("/", "\\")),
    "capitals": replaced(renamed=str.upper),
    "no folder": replaced(("xl/", ""), renamed=lambda name: name.removeprefix("xl/")),
    "absolute targets": replaced(('"worksheets/', '"/xl/worksheets/')),
    "empty style": replaced(('<c t="s">', '<c t="s" s="">')),
    "absent style": replaced((TIME, TIME.replace('s="1"', 's="9"'))),
    "no styles": {name: content for name, content in parts().items() if name != STYLES},
    "bad colour": replaced(("<cellXfs>", '<fonts><font><color rgb="x"/></font></fonts><cellXfs>')),
    "bad view": replaced(("<sheetData>", '<sheetViews><sheetView a="1"/></sheetViews><sheetData>')),
    "bad font": replaced(("<t>a</t>", '<r><rPr><family val="34"/></rPr><t>a</t></r>')),
    "utf-16": {name: content.encode("utf-16") for name, content in parts().items()},
    "line break": replaced(("Due time", "Due_x000D_\ntime")),
    "escapes": replaced(("Due time", "Due_x0020_time"), ("ward_1", "ward_x005F_1_x000D_")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_request(load, form):
    assert load(FORMS[form]) == [Request("a", "ward_1", latest=START + 1800)]


def test_escapes_are_undone_once(load):
    (request,) = load(replaced(("<t>a</t>", "<t>_x005F_x000D__xD83D__xDC8A__x003C_</t>")))
    assert request.id == "_x000D_\U0001f48a<"


@pytest.mark.parametrize(
    ("value", "form", "room"),
    [
        (2.1, "0.00", "2.10"),
        (2.1, "General", "2.1"),
        (2.1, "0.0#", "2.1"),
        (2.1, "#,##0.00_);[Red](#,##0.00)", "2.10"),
        (2.0999999999999996, "0.00", "2.10"),
        (1204, "#,##0.00", "1204"),
        (7, '"Room "00', "Room 07"),
        (210, r"0\-00", "2-10"),
        (3.05, '0.00"B"', "3.05B"),
        (-1, '0;"B-"0', "B-1"),
        (46428, "m-d", "2-10"),
    ],
)
def test_a_name_is_what_its_cell_shows(load, value, form, room):
    (request,) = load(parts(f'<c s="2"><v>{value}</v></c>', form))
    assert request.destination == room


def test_a_weight_is_not_rounded_as_its_cell_shows_it(load):
    contents = parts(form="0") | {STRINGS: parts()[STRINGS].replace("Due time", "weight")}
    contents[SHEET] = contents[SHEET].replace(TIME, '<c s="2"><v>2.4')
    assert load(contents)[0].weight == 2.4
