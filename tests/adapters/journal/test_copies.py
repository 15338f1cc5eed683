import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from adapters.journal.folder import Seal
from adapters.journal.store import FILE, SqliteJournal
from scheduler.model.errors import InputError, JobError
from tests.support import armg, full_disk
from twin.books.records import Kind


def store(journal, *ids):
    journal.commit({(Kind.ENDED, id): "x" for id in ids}, [], 0)


@pytest.mark.system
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
        assert list(journal.load(Kind.ENDED)) == ["before"]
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


def empty(path):
    path.write_bytes(b"")


def foreign(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE other (x)")


@pytest.mark.parametrize("lose", [empty, foreign, os.remove])
def test_a_journal_that_is_lost_is_never_taken_for_a_new_block(tmp_path, lose):
    SqliteJournal(tmp_path).close()
    lose(tmp_path / FILE)
    for _ in range(2):
        with pytest.raises(InputError, match="restore a backup"):
            SqliteJournal(tmp_path)


def test_a_first_start_that_is_cut_short_loses_nothing(tmp_path, monkeypatch):
    with full_disk(), pytest.raises(JobError):
        SqliteJournal(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Seal, "_sync", lambda _: sys.exit())
        SqliteJournal(tmp_path)
    with closing(SqliteJournal(tmp_path)) as journal:
        assert not journal.doubts()


@pytest.mark.system
def test_a_stopped_twin_is_backed_up_by_a_user_who_may_only_read(tmp_path):
    data, restored = tmp_path / "data", tmp_path / "restored"
    restored.mkdir()
    with closing(SqliteJournal(data)) as journal:
        store(journal, "kept")
    data.chmod(0o555)
    heeding_rights = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]
    backup = [sys.executable, "-m", "armg", "backup", "--data", data, "--out", restored / FILE]
    subprocess.run([*heeding_rights, *backup], check=True)
    data.chmod(0o755)
    with closing(SqliteJournal(restored)) as journal:
        assert list(journal.load(Kind.ENDED)) == ["kept"]
