import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace

import pytest

from hacproof import HacproofError, InputError
from hacproof.model.progress import listening
from hacproof.study import workers
from hacproof.study.records import Records
from hacproof.study.settings import Settings, Task
from hacproof.study.synthetic import synthetic_map

pytestmark = pytest.mark.thorough

CONTACTS = synthetic_map(120)  # the map of --demo
SETTINGS = Settings(levels=(20, 70), replicates=8, seed=3)
TINY = Settings(levels=(50,), replicates=1)

KILLED_AFTER_FIVE = """
import os, signal
from hacproof.cli.main import main
from hacproof.model.progress import listening

with listening(lambda task, done, total: (task, done) == ("Replicates", 5) and os.kill(os.getpid(), signal.SIGKILL)):
    main()
"""
needs_sigkill = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="this system has no SIGKILL")


def run(folder, settings=SETTINGS, contacts=CONTACTS, **where):
    records = Records(folder, contacts, settings)
    workers.complete(records, **(where or {"workers": 1}))
    return records


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return contents(run(tmp_path_factory.mktemp("undisturbed")).folder)


@needs_sigkill
def test_a_killed_run_on_two_workers_resumes_on_one_to_the_same_records(tmp_path, undisturbed):
    folder = tmp_path / "records"
    options = ["--demo", "--levels", "20,70", "--replicates", "8", "--seed", "3", "--workers", "2", "--out", tmp_path]
    # The workers share the captured pipes, so this returns only if they end with their parent.
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_AFTER_FIVE, "simulate", *options], capture_output=True, timeout=300
    )
    assert killed.returncode == -signal.SIGKILL
    saved = {path: path.stat().st_ino for path in folder.glob("level-*")}
    assert len(saved) == 5

    assert len(run(folder).missing) == 17 - 5
    assert contents(folder) == undisturbed
    assert all(path.stat().st_ino == inode for path, inode in saved.items())


@needs_sigkill
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_records(tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path / "scratch"),
    ) as cluster:
        killed = []

        def kill_a_busy_worker(task, done, total):
            if done == 2:
                busiest = max(list(cluster.scheduler.workers.values()), key=lambda worker: len(worker.processing))
                os.kill(busiest.pid, signal.SIGKILL)
                killed.append(busiest.pid)

        with listening(kill_a_busy_worker):
            run(tmp_path / "records", scheduler=cluster.scheduler_address)
    assert len(killed) == 1
    assert contents(tmp_path / "records") == undisturbed


def test_a_scheduler_that_does_not_answer_is_an_input_error(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("hacproof.fast.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run(tmp_path, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_a_local_worker_that_dies_stops_the_run_and_loses_nothing_saved(tmp_path):
    others = set(multiprocessing.active_children())

    def kill_a_worker(task, done, total):
        if done == 1:
            (set(multiprocessing.active_children()) - others).pop().kill()

    long = replace(SETTINGS, replicates=500)
    with listening(kill_a_worker), pytest.raises(HacproofError, match=r"a worker died.*resume"):
        run(tmp_path, long, workers=2)
    assert 0 < len(Records(tmp_path, CONTACTS, long).missing) < len(long.tasks)


def test_a_replicate_does_not_depend_on_the_rest_of_the_study(tmp_path, undisturbed):
    alone = run(tmp_path, replace(SETTINGS, levels=(70,), replicates=1)).load(Task(70, 1))
    among_others = json.loads(undisturbed["level-70-replicate-001.json"])
    assert all(alone[key] == among_others[key] for key in ("hac", "ochac", "gamma"))


@pytest.mark.parametrize(
    ("settings", "contacts", "message"),
    [
        (replace(TINY, seed=1), CONTACTS, "seed 0, not 1"),
        (replace(TINY, replicates=2), CONTACTS, "replicates 1, not 2"),
        (replace(TINY, levels=(40,)), CONTACTS, r"levels \[0, 50\], not \[0, 40\]"),
        (TINY, replace(CONTACTS, values=CONTACTS.values + 1e-12), "other data"),
    ],
)
def test_other_data_or_settings_are_refused_and_nothing_changes(tmp_path, settings, contacts, message):
    run(tmp_path, TINY)
    for expected in (message, "other data or settings"):
        before = contents(tmp_path)
        with pytest.raises(InputError, match=expected):
            run(tmp_path, settings, contacts)
        assert contents(tmp_path) == before
        (tmp_path / "study.json").unlink(missing_ok=True)  # the records alone must give it away too


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100], "damaged"),
        (lambda text: text.replace('"swaps":', '"swaps":1'), "damaged"),
        (lambda text: text.replace('"format_version":1', '"format_version":2'), "newer"),
    ],
)
def test_a_damaged_or_newer_record_is_refused_until_it_is_deleted(tmp_path, damage, message):
    path = run(tmp_path, TINY).path(Task(50, 1))
    sound = path.read_text()
    path.write_text(damage(sound))
    with pytest.raises(InputError, match=message):
        run(tmp_path, TINY)
    path.unlink()
    run(tmp_path, TINY)
    assert path.read_text() == sound
