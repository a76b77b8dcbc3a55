"""How the time to read a request file grows with its rows, and how soon a limit refuses one."""

import csv
import io
import json
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import click
import yaml
from openpyxl import Workbook

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.site import Site
from benchmarks import harness

SIZES = (2_000, 20_000)
SITE = Path(__file__).parents[1] / "config" / "hospital.yaml"
HEADER = ("id", "destination", "weight", "ready", "latest", "priority")


def synthetic_rows(count: int, site: Site) -> Iterator[tuple[object, ...]]:
    """No two rows have the same times, and places are typed as people would."""
    places = [name.replace("_", " ").title() for name in site.places]
    for number in range(count):
        ready = datetime(2027, 3, 1, 7, 30) + timedelta(seconds=number)
        latest = ready + timedelta(hours=1)
        yield f"rx-{number}", places[number % len(places)], number / 1024, ready, latest, "routine"


def content(kind: str, count: int, site: Site) -> bytes:
    rows = [HEADER, *synthetic_rows(count, site)]
    if kind == "xlsx":
        book, saved = Workbook(), io.BytesIO()
        for row in rows:
            book.worksheets[0].append(row)
        book.save(saved)
        return saved.getvalue()
    if kind == "csv":
        csv.writer(text := io.StringIO()).writerows(rows)
        return text.getvalue().encode()
    entries = [dict(zip(HEADER, map(str, row), strict=True)) for row in rows[1:]]
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return (json.dumps(entries) if kind == "json" else yaml.dump(entries, Dumper=dumper)).encode()


def oversized(site: Site) -> Iterator[tuple[str, str, bytes]]:
    def workbook(change: Callable[[bytes], bytes]) -> bytes:
        saved = io.BytesIO()
        with ZipFile(io.BytesIO(content("xlsx", 1, site))) as small:
            parts = {name: small.read(name) for name in small.namelist()}
        with ZipFile(saved, "w", ZIP_DEFLATED) as large:
            for name, part in parts.items():
                large.writestr(name, change(part) if name.endswith("sheet1.xml") else part)
        return saved.getvalue()

    rows = b"<row>" + b"<c><v>1</v></c>" * 6 + b"</row>"
    aliases = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(15))
    yield "Size", "csv", b"destination\n" + b"x" * 2**25
    yield "Lines", "csv", b"destination" + b"\n" * 2**24
    yield "Rows", "csv", content("csv", 101_000, site)
    yield "Rows", "json", content("json", 101_000, site)
    yield "Rows", "xlsx", workbook(lambda xml: xml.replace(b"</row>", b"</row>" + rows * 101_000))
    yield "Unpacked size", "xlsx", workbook(lambda xml: xml + b" " * 2**27)
    yield "Values", "yaml", b"- {destination: icu_a, weight: 1}\n" * 101_000
    yield "Aliases", "yaml", f"a0: &a0 x\n{aliases}".encode()
    yield "Nesting", "yaml", b"[" * 10**6
    yield "Nesting", "json", b"[" * 10**6


def seconds(path: Path, site: Site, requests: int | None) -> float:
    """Time a reading that must give this many requests, or with None be refused."""
    found, begun = None, time.process_time()
    with suppress(InputError):
        found = len(load_requests(path, site).requests)
    if found != requests:
        raise click.ClickException(f"{path.name} gave {found} requests, not {requests}")
    return time.process_time() - begun


@click.command(help=__doc__)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(repeats: int) -> None:
    harness.print_hardware()
    site = load_site(SITE)
    with TemporaryDirectory() as folder:

        def best(kind: str, data: bytes, requests: int | None) -> float:
            path = Path(folder, f"requests.{kind}")
            path.write_bytes(data)
            return min(seconds(path, site, requests) for _ in range(repeats))

        def growth(kind: str) -> list[str]:
            few, many = (best(kind, content(kind, size, site), size) for size in SIZES)
            return [kind, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}"]

        header = ["Kind", *(f"{size:,} rows" for size in SIZES), "Ratio"]
        kinds = ("csv", "xlsx", "json", "yaml")
        harness.print_table("Processor seconds to read", header, [growth(kind) for kind in kinds])
        refusals = [
            [why, kind, f"{best(kind, data, None):.2f}"] for why, kind, data in oversized(site)
        ]
        harness.print_table("Processor seconds to refuse", ["Limit", "Kind", "Seconds"], refusals)


if __name__ == "__main__":
    main()
