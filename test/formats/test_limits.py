import pytest
from support.sites import three_wards

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.rmf.building import load_building
from amr_scheduler.formats.site.site_file import load_site

SITE = three_wards()


def requests(path):
    return load_requests(path, SITE)


def aliases(first, levels):
    lines = (f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(levels))
    return f"a0: &a0 {first}\n{''.join(lines)}"


def mapping(key, count):
    return f"{key}:\n" + "".join(f"  n{number}:\n" for number in range(count))


CASES = {
    "size.csv": (requests, lambda: "x" * (2**25 + 1), "larger than the limit of 32 MiB"),
    "lines.csv": (requests, lambda: "\n" * 2_000_001, "more than 2,000,000 lines"),
    "rows.csv": (requests, lambda: "destination\n" + "a\n" * 100_001, "more than 100,000 requests"),
    "columns.csv": (requests, lambda: "destination" + ",a" * 1_000, "more than 1,000 columns"),
    "errors.csv": (requests, lambda: "ward,weight\n" + "a,b\n" * 5_000, "and 1,000 more"),
    "values.json": (requests, lambda: "[" + "0," * 2_000_001, "more than 2,000,000 values"),
    "nesting.json": (requests, lambda: "[" * 100_000, "nested too deeply"),
    "aliases.yaml": (requests, lambda: aliases("x", 9), "more than 500,000 keys and values"),
    "long_aliases.yaml": (load_site, lambda: aliases("x" * 10**5, 3), "larger than 32 MiB"),
    "deep_aliases.yaml": (
        load_site,
        lambda: f"a: &a {'[' * 15}{']' * 15}\nb: {'[' * 15}*a{']' * 15}",
        "line 2: is nested more than 20 deep",
    ),
    "places.yaml": (load_site, lambda: mapping("places", 5_001), "places: may have at most 5,000"),
    "levels.yaml": (load_building, lambda: mapping("levels", 201), "more than 200 levels"),
    "solomon.txt": (load_solomon, lambda: "\n" * 100_001, "more than 100,000 lines"),
}


@pytest.mark.parametrize("name", CASES)
def test_file_past_a_limit_is_refused(tmp_path, name):
    load, text, message = CASES[name]
    (tmp_path / name).write_text(text())
    with pytest.raises(InputError, match=message):
        load(tmp_path / name)


def test_suggestion_is_found_among_a_large_sites_names():
    names = [f"room_{number}" for number in range(5_000)]
    assert did_you_mean("Romm_4711", names) == "; did you mean 'room_4711'?"
