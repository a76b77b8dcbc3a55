"""``amr-scheduler example``."""

from __future__ import annotations

import os
import shlex
from pathlib import Path

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError

_SITE = """\
# A synthetic hospital to start from: the building and all times are assumptions.
# Lengths are in metres, durations in seconds and weights in kilograms.
# After a change, run: amr-scheduler check --site site.yaml requests.csv
format: 1
name: Example Hospital
# timezone: Europe/Berlin    # this computer's by default
day_start: "07:30"
floors: [G, "1", "2"]        # bottom to top
depot: pharmacy              # where robots load

# Robots drive in straight lines between a floor's places, unless you add corridors.
places:
  pharmacy: {floor: G, x: 0, y: 0}
  emergency: {floor: G, x: 70, y: 25}
  outpatients: {floor: G, x: 10, y: 45}
  ward_1: {floor: "1", x: 0, y: 40}
  theatres: {floor: "1", x: 75, y: 10}
  ward_2: {floor: "2", x: 0, y: 40}
  icu: {floor: "2", x: 70, y: 30}

elevators:
  main:
    x: 35                    # the centre of the cabin
    y: 10
    floors: [G, "1", "2"]
    wait: {mean: 20, sd: 10} # per ride: the call, the doors, getting in and out

travel:
  pace: {mean: 1.1, sd: 0.1} # seconds per metre
  ride: {mean: 2.7, sd: 0.5} # seconds per level
  peaks:                     # slower hours
    - {from: "08:00", to: "12:00", pace: 1.4, ride: 3.2}

handling:
  load: {mean: 60, sd: 10}    # per trip, at the depot
  service: {mean: 90, sd: 15} # per request, at its destination

robots:
  amr1: {capacity: 40}
  amr2: {capacity: 40}
  amr3: {capacity: 40}
"""

_REQUESTS = """\
id,destination,weight,ready,earliest,latest,priority
rx-01,ward_1,14,07:30,07:45,08:15,routine
rx-02,ward_2,16.5,07:30,07:45,08:15,routine
rx-03,icu,9,07:30,,08:00,routine
rx-04,theatres,12,07:30,,07:50,routine
rx-05,emergency,0.4,07:42,,,stat
rx-06,outpatients,18,07:45,08:00,08:30,routine
rx-07,icu,1.2,07:55,,,urgent
rx-08,emergency,11,08:00,,,routine
rx-09,ward_2,0.3,08:05,,,stat
rx-10,theatres,22,08:05,08:15,08:35,routine
rx-11,ward_1,2.5,08:10,,,urgent
rx-12,outpatients,6,08:15,,,routine
rx-13,icu,0.5,08:20,,,stat
rx-14,ward_2,19,08:20,08:30,09:00,routine
rx-15,ward_1,21,08:20,08:30,09:00,routine
rx-16,emergency,3,08:35,,,urgent
"""


@click.command("example")
@click.argument("folder", metavar="[DIR]", type=common.FILE, default=".")
@common.json_option
def command(folder: Path, as_json: bool) -> None:
    """Write a small site.yaml and requests.csv to start from.

    They go into DIR, or the current folder. Nothing is overwritten.

    \b
    Example:
      amr-scheduler example my_hospital
    """
    site, requests = folder / "site.yaml", folder / "requests.csv"
    for path in (site, requests):
        if os.path.lexists(path):
            raise InputError(
                f"{path}: exists already, so nothing was written; name another folder, as in "
                "'amr-scheduler example my_hospital'"
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in ((site, _SITE), (requests, _REQUESTS)):
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from error
    if as_json:
        common.print_json({"site": str(site), "requests": str(requests)})
        return
    click.echo(f"Wrote {site} and {requests}, a synthetic hospital and morning. Try:\n")
    for name in ("plan", "simulate", "size"):
        click.echo(f"  amr-scheduler {name} {shlex.join(['--site', str(site), str(requests)])}")
