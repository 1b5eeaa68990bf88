import csv
import io
import os
import stat
import subprocess
import sys

import pytest

from hacproof import InputError
from hacproof.io.writing import csv_text, read_versioned, write_atomically


def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    pytest.importorskip("resource")
    (tmp_path / "out").write_text("old")
    script = (
        "import resource; from hacproof.io.writing import write_atomically;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); write_atomically('out', 'new' * 100)"
    )
    finished = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "InputError: out: cannot be written" in finished.stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (target := tmp_path / "target").write_text("old")
    target.chmod(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, "É")
    assert (link.is_symlink(), target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (True, "É".encode(), 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, b"data")
    assert (os.read(reader, 10), pipe.is_fifo()) == (b"data", True)
    os.close(reader)


def test_csv_cells_stay_text():
    row = ["=A1", "+cmd", "-a", "@x", " =1", "-3/7", "-1e-3", -2, 'a,"b"', "two\rlines"]
    read = next(csv.reader(io.StringIO(csv_text([row]), newline="")))
    assert read == ["'=A1", "'+cmd", "'-a", "'@x", "' =1", "-3/7", "-1e-3", "-2", 'a,"b"', "two\rlines"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": "hacproof-x", "format_version": 3}', "newer"),
        ('{"format": "hacproof-x", "format_version": true}', "format_version is True"),
        ('{"format": "hacproof-y", "format_version": 1}', "not a hacproof-x document"),
        ("[]", "not a hacproof-x document"),
        ("{", "not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("1" * 5000, "too many digits"),
    ],
    ids=range(7),
)
def test_versioned_documents(save, content, message):
    older = '\ufeff{"format": "hacproof-x", "format_version": 1, "a": 2}'
    assert read_versioned(save(older, "x.json"), "hacproof-x", 2)["a"] == 2
    with pytest.raises(InputError, match=rf"^x\.json: .*{message}"):
        read_versioned(save(content, "x.json"), "hacproof-x", 2)
