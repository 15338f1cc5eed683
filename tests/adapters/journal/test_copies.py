import shutil
from contextlib import closing

import pytest

from adapters.journal.store import FILE, SqliteJournal
from scheduler.model.errors import JobError
from tests.support import armg, full_disk
from twin.books.records import Kind


def store(journal, *ids):
    journal.commit({(Kind.CLOSED, id): "x" for id in ids}, [], 0)


def test_a_backup_is_whole_and_tells_its_age_even_over_a_killed_twins_journal(tmp_path):
    data, killed, copy = tmp_path / "data", tmp_path / "killed", tmp_path / "monday.sqlite"
    with closing(SqliteJournal(data)) as journal:
        store(journal, "before")
        assert armg("backup", "--data", data, "--out", copy).returncode == 0
        refusal = armg("backup", "--data", data, "--out", data / FILE)
        assert refusal.returncode == 2 and "no earlier backup" in refusal.stderr
        store(journal, *(f"after-{number}" for number in range(500)))
        shutil.copytree(data, killed)
    shutil.copy(copy, killed / FILE)
    with closing(SqliteJournal(killed)) as journal:
        assert list(journal.load(Kind.CLOSED)) == ["before"]
        assert "old at the restore" in journal.doubts()[0]
        store(journal)
    with closing(SqliteJournal(killed)) as journal:
        assert not journal.doubts()


def test_a_full_disk_at_the_start_is_no_bad_input(tmp_path):
    SqliteJournal(tmp_path).close()
    with full_disk(), pytest.raises(JobError, match="has room"):
        SqliteJournal(tmp_path)
    with closing(SqliteJournal(tmp_path)) as journal:
        assert not journal.doubts()
