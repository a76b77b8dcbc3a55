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
depot: pharmacy              # where items start and robots rest, by default

# Robots drive in straight lines between a floor's places, unless you add corridors.
places:
  pharmacy: {floor: G, x: 0, y: 0}
  emergency: {floor: G, x: 70, y: 25}
  outpatients: {floor: G, x: 10, y: 45}
  laboratory: {floor: G, x: 50, y: 45}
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

# Where corridors are drawn, robots can take turns at narrow ones and ask doors to open:
# corridors: [[pharmacy, outpatients, laboratory, emergency], [pharmacy, main]]
# zones: {link: {corridors: [[outpatients, laboratory]]}}
# doors: {emergency_door: {between: [laboratory, emergency], wait: {mean: 8, sd: 2}}}
# chargers: {charger_1: {place: pharmacy}}

travel:
  pace: {mean: 1.1, sd: 0.1} # seconds per metre
  ride: {mean: 2.7, sd: 0.5} # seconds per level
  peaks:                     # slower hours
    - {from: "08:00", to: "12:00", pace: 1.4, ride: 3.2}

categories:                  # what is carried
  medicine: {}
  specimen: {turnaround: 1800} # the most that it may take, unless it has a deadline
  # waste: {apart_from: [medicine, specimen]}   # never on one robot at once

handling:
  load: {mean: 60, sd: 10}    # per stop, at the depot
  pickup: {mean: 45, sd: 15}  # per stop, loading anywhere else
  service: {mean: 90, sd: 15} # per request, at its destination

robots:
  amr1: {capacity: 40}
  amr2: {capacity: 40}
  amr3: {capacity: 40}
  # amr4: {capacity: 15, slots: 6, carries: [specimen], home: laboratory, speed: 0.8}
"""

_REQUESTS = """\
id,origin,destination,category,weight,ready,earliest,latest,priority
rx-01,pharmacy,ward_1,medicine,14,07:30,07:45,08:15,routine
rx-02,pharmacy,ward_2,medicine,16.5,07:30,07:45,08:15,routine
rx-03,pharmacy,icu,medicine,9,07:30,,08:00,routine
rx-04,pharmacy,theatres,medicine,12,07:30,,07:50,routine
rx-05,pharmacy,emergency,medicine,0.4,07:42,,,stat
rx-06,pharmacy,outpatients,medicine,18,07:45,08:00,08:30,routine
rx-07,pharmacy,icu,medicine,1.2,07:55,,,urgent
rx-08,pharmacy,emergency,medicine,11,08:00,,,routine
rx-09,pharmacy,ward_2,medicine,0.3,08:05,,,stat
rx-10,pharmacy,theatres,medicine,22,08:05,08:15,08:35,routine
rx-11,pharmacy,ward_1,medicine,2.5,08:10,,,urgent
rx-12,pharmacy,outpatients,medicine,6,08:15,,,routine
rx-13,pharmacy,icu,medicine,0.5,08:20,,,stat
rx-14,pharmacy,ward_2,medicine,19,08:20,08:30,09:00,routine
rx-15,pharmacy,ward_1,medicine,21,08:20,08:30,09:00,routine
rx-16,pharmacy,emergency,medicine,3,08:35,,,urgent
lab-1,ward_1,laboratory,specimen,0.2,07:45,,,routine
lab-2,icu,laboratory,specimen,0.1,08:00,,,urgent
lab-3,emergency,laboratory,specimen,0.1,08:25,,,stat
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
