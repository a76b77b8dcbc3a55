"""The manual's examples, run as they are written but on a short budget."""

import re
import runpy
import shlex
import shutil

import click
import pytest
from click.testing import CliRunner
from support.docs import PAGES, blocks, page, prose
from support.planning import solomon_file
from support.sites import ROOT

import amr_scheduler as amr
from amr_scheduler.cli.main import cli

LINES = sorted(
    {
        line
        for path in PAGES
        for block in blocks(path.read_text(encoding="utf-8"), "sh")
        for line in block.replace("\\\n", " ").splitlines()
        if line.startswith("amr-scheduler ")
    }
)
SHORT = {"--iterations": "20", "--days": "1", "--threads": "1"}
BUILDING = ROOT.parent / "shared" / "data" / "rmf" / "clinic.building.yaml"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A checkout's config with the day's first requests, and what `example` writes."""
    config = shutil.copytree(ROOT / "config", tmp_path / "config")
    day = (config / "requests.csv").read_text().splitlines(keepends=True)
    (config / "requests.csv").write_text("".join(day[:7]))
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(cli, ["example"]).exit_code == 0
    return tmp_path


@pytest.mark.parametrize("line", LINES)
def test_command(line, folder):
    name, *arguments = shlex.split(line, comments=True)[1:]
    command = cli.get_command(click.Context(cli), name)
    flags = {flag for parameter in command.params for flag in parameter.opts}
    if "--namespace" in flags:
        # The tests of the live commands have a scheduler to talk to.
        assert command.make_context(name, arguments).params
        return
    if name in ("example", "import-rmf"):
        for made in ("site.yaml", "requests.csv"):
            (folder / made).unlink()
    if BUILDING.name in arguments:
        if not BUILDING.exists():
            pytest.skip("Open-RMF's clinic is not in ../shared/data")
        shutil.copy(BUILDING, folder)
    shutil.copy(ROOT / "test" / "format_1" / "scheduler.db", folder / "fleet.db")
    short = [word for flag in SHORT.keys() & flags for word in (flag, SHORT[flag])]
    words, password = [name, *arguments, *short], "a password\n"
    result = CliRunner().invoke(cli, words, input=password, catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_files_and_headings(path):
    text = prose(path.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target.read_text(encoding="utf-8")), re.M)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, file


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [path.name for path in PAGES[1:] if f"](docs/{path.name})" not in readme] == []


def test_python(folder, capsys):
    code = "\n".join(blocks(page("python.md"), "python"))
    (folder / "example.py").write_text(code)
    made = runpy.run_path("example.py")
    assert [stop.request for stop in made["plan"].stops] == ["rx-1"]
    planned, simulated = map(float, capsys.readouterr().out.split())
    assert planned > 0.95
    assert simulated > 0.9


def test_search(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solomon_file(tmp_path, 50).rename("RC101.txt")
    made = {}
    exec(blocks(page("search.md"), "python")[0], made)
    assert {number for route in made["solution"].routes for number in route} >= set(range(1, 51))


@pytest.mark.parametrize("name", ["files.md", "deployment.md"])
def test_site_serves_the_example_requests(name, tmp_path):
    (tmp_path / "site.yaml").write_text(blocks(page(name), "yaml")[0])
    (tmp_path / "requests.csv").write_text(blocks(page("files.md"), "csv")[0])
    site = amr.load_site(tmp_path / "site.yaml")
    demand = amr.load_requests(tmp_path / "requests.csv", site)
    assert len(amr.plan(site, demand, iterations=20).stops) == 2
    assert amr.simulate(site, demand, days=1).delivered == 2
