"""A synthetic floor: a store, 10 m of corridor, a link of 10 m, and 20 m of corridor to a ward."""

import yaml

from amr_scheduler.formats.site.site_file import load_site

LINK = {"link": {"corridors": [["a", "b"]]}}


def at(x, y=0, **others):
    return {"floor": "G", "x": x, "y": y, **others}


def wings(folder, **changes):
    """Write it with some top-level keys replaced, or with None removed."""
    document = {
        "format": 1,
        "floors": ["G"],
        "depot": "store",
        "places": {"store": at(0), "ward": at(40)},
        "junctions": {"a": at(10), "b": at(20)},
        "corridors": [["store", "a", "b", "ward"]],
        "robots": {"amr1": {"capacity": 9}, "amr2": {"capacity": 9}},
    } | changes
    path = folder / "site.yaml"
    path.write_text(yaml.safe_dump({k: v for k, v in document.items() if v is not None}))
    return path


def load_wings(folder, **changes):
    return load_site(wings(folder, **changes))


def walls(half_width, link=None):
    """On both sides, and nearer along the link."""
    ys = [half_width] * 2 + [link or half_width] * 2 + [half_width] * 2
    xs = [-3, 11, 11, 19, 19, 43]
    return {"G": [[[x, side * y] for x, y in zip(xs, ys, strict=True)] for side in (1, -1)]}
