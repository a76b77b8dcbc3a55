"""CPU seconds that Gazebo's server takes for each simulated second, while robots turn and scan."""

import json
import os
import signal
import subprocess
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import psutil

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros.gazebo.populating import write_populated_world
from amr_scheduler.worlds.models.world import WORLD
from benchmarks import harness

CONFIG = Path(__file__).parents[1] / "config"
WARM_UP = 3.0


@contextmanager
def running(*command: str | Path, output: Path) -> Iterator[psutil.Process]:
    with output.open("w") as file:
        process = subprocess.Popen(command, stdout=file, start_new_session=True)
    try:
        yield psutil.Process(process.pid)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def sample_after(moment: float, server: psutil.Process) -> tuple[float, float]:
    """Return the simulated time and the server's CPU time, once the former has passed a moment."""
    command = ["gz", "topic", "-e", "-n", "1", "--json-output", "-t", f"/world/{WORLD}/clock"]
    while True:
        clock = json.loads(subprocess.check_output(command, timeout=300).splitlines()[0])["sim"]
        if (now := int(clock.get("sec", 0)) + clock.get("nsec", 0) / 1e9) >= moment:
            return now, sum(sum(p.cpu_times()[:2]) for p in (server, *server.children(True)))
        time.sleep(moment - now)


def measure(file: Path, robots: int, people: int, seconds: float, folder: Path) -> list[str]:
    site = load_site(file).with_robots(robots)
    write_populated_world(site, folder, "/", people, seed=0)
    with ExitStack() as stack:
        command = "gz", "sim", "-r", "-s", "--headless-rendering", folder / "world.sdf"
        server = stack.enter_context(running(*command, output=folder / "log"))
        # A lidar that nobody listens to does not render.
        for name in site.robots:
            listen = "gz", "topic", "-e", "--json-output", "-t", f"/{name}/scan"
            stack.enter_context(running(*listen, output=(scans := folder / name)))
        while not scans.stat().st_size:
            if server.status() == psutil.STATUS_ZOMBIE:
                raise click.ClickException("Gazebo has ended before its first scan")
            time.sleep(0.5)
        for name in site.robots:
            turn = "-t", f"/{name}/cmd_vel", "-m", "gz.msgs.Twist", "-p", "angular {z: 0.5}"
            subprocess.run(["gz", "topic", *turn], check=True)
        begin, before = sample_after(sample_after(0, server)[0] + WARM_UP, server)
        counted = scans.read_bytes().count(b"\n")
        end, after = sample_after(begin + seconds, server)
        counted = scans.read_bytes().count(b"\n") - counted
    figures = f"{counted / (end - begin):.0f}", f"{(after - before) / (end - begin):.2f}"
    return [site.name, str(robots), str(people), *figures]


@click.command(help=__doc__)
@click.option(
    "--site", type=click.Path(exists=True, path_type=Path), default=CONFIG / "clinic.yaml"
)
@click.option("--robots", type=click.IntRange(1), default=2, show_default=True)
@click.option("--people", type=click.IntRange(0), default=0, show_default=True)
@click.option("--seconds", type=click.FloatRange(1), default=20.0, show_default=True)
def main(site: Path, robots: int, people: int, seconds: float) -> None:
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=uuid.uuid4().hex)
    harness.print_hardware()
    with TemporaryDirectory() as folder:
        row = measure(site, robots, people, seconds, Path(folder))
    columns = ["Site", "Robots", "People", "Scans of each robot", "CPU seconds"]
    harness.print_table("For each simulated second", columns, [row])


if __name__ == "__main__":
    main()
