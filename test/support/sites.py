from datetime import datetime, timezone
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from amr_scheduler.formats.site.site_file import load_site

ROOT = Path(__file__).parents[2]
THREE_WARDS = Path(__file__).with_name("three_wards.yaml")
HOSPITAL = ROOT / "config" / "hospital.yaml"
DAY = ROOT / "config" / "requests.csv"
START = datetime(2027, 3, 1, 7, 30, tzinfo=timezone.utc).timestamp()

ONE_ROBOT = {"amr1": {"capacity": 100}}
CATEGORIES = {"medicine": {}, "specimen": {}, "waste": {"apart_from": ["medicine"]}}


def three_wards_document():
    return yaml.safe_load(THREE_WARDS.read_text())


def write_site(folder, **changes):
    """Write the three wards with some top-level keys replaced, or with None removed."""
    document = {k: v for k, v in (three_wards_document() | changes).items() if v is not None}
    path = Path(folder) / "site.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return path


def three_wards(**changes):
    with TemporaryDirectory() as folder:
        return load_site(write_site(folder, **changes))


def with_attic():
    """The changes that add a place on a floor which no elevator serves."""
    places = three_wards_document()["places"] | {"archive": {"floor": "attic", "x": 0, "y": 0}}
    return {"floors": ["G", "1", "2", "attic"], "places": places}
