import shutil
from threading import Event, Thread

import pytest
from support.commands import amr_scheduler, json_of
from support.sites import START, three_wards

from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.backup import back_up
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.request import Request
from amr_scheduler.storage import JournalError


def take_requests(path, names):
    journal = Journal(path)
    fleet = Fleet(three_wards(), FleetSettings(), START, journal)
    for name in names:
        fleet.submit(Request(str(name), "ward_1"), START)
    return journal


def restored(backup):
    """Return the ids of the requests, and those in the audit trail."""
    journal = Journal(shutil.copy(backup, backup.with_name("restored.db")))
    ids = [d.id for d in journal.read(0).deliveries], [e.request for e in journal.events()]
    journal.close()
    return ids


def test_backup_of_an_open_journal_is_one_file_with_all_of_it(tmp_path):
    journal, copy = take_requests(tmp_path / "live.db", "abc"), tmp_path / "safe" / "copy.db"
    copy.parent.mkdir()
    assert json_of("backup", tmp_path / "live.db", copy) == {"backup": str(copy), "requests": 3}
    journal.close()
    assert list(copy.parent.iterdir()) == [copy]
    assert len(json_of("audit", copy)["events"]) == 3
    assert restored(copy) == (list("abc"), list("abc"))


def test_backups_are_whole_while_the_scheduler_writes(tmp_path):
    live, copy, is_writing, is_done = tmp_path / "live.db", tmp_path / "copy.db", Event(), Event()

    def names():
        for number in range(5000):
            yield number
            is_writing.set()
            if is_done.is_set():
                return

    writer = Thread(target=lambda: take_requests(live, names()).close())
    writer.start()
    counts = set()
    try:
        assert is_writing.wait(60)
        while len(counts) < 5 and writer.is_alive():
            counts.add(count := back_up(live, copy))
            assert restored(copy) == ([str(n) for n in range(count)],) * 2
    finally:
        is_done.set()
        writer.join()
    assert len(counts) == 5


def test_nothing_but_an_earlier_backup_is_replaced(tmp_path):
    stopped, running, copy, notes = (tmp_path / name for name in "abcd")
    take_requests(stopped, "a").close()
    journal = take_requests(running, "bc")
    notes.write_text("mine")
    assert [back_up(stopped, copy), back_up(running, copy)] == [1, 2]
    for target in (stopped, running, notes, copy):
        before = target.read_bytes()
        assert amr_scheduler("backup", copy, target).returncode == 2
        assert target.read_bytes() == before
    journal.close()


def test_damaged_journal_leaves_the_last_backup_alone(tmp_path):
    live, copy = tmp_path / "live.db", tmp_path / "copy.db"
    take_requests(live, range(50)).close()
    back_up(live, copy)
    content = live.read_bytes()
    live.write_bytes(content[:8192] + bytes(4096) + content[12288:])
    with pytest.raises(JournalError, match=r"damaged|malformed"):
        back_up(live, copy)
    assert sorted(tmp_path.iterdir()) == [copy, live]
    assert len(restored(copy)[0]) == 50
