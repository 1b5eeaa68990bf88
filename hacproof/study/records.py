"""A study's folder of records: one file that says what is being run, and one per finished replicate.

``study.json`` holds the settings and a SHA-256 of the map's numbers. Each ``level-*.json`` holds a `Record` and its
checksum. The control has the same files in ``control/``.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import cast

import hacproof
from hacproof.io.json_writer import json_text
from hacproof.io.writing import parse_json, read_versioned, require_format, write_atomically
from hacproof.model.errors import InputError
from hacproof.study.contact_map import ContactMap
from hacproof.study.replicate import Record
from hacproof.study.settings import Settings, Task

STUDY_FORMAT = "hacproof-study"
RECORD_FORMAT = "hacproof-study-replicate"
FORMAT_VERSION = 1


class Records:
    """Opening a folder that holds another study raises `InputError`, and changes nothing in it."""

    def __init__(self, folder: Path, contacts: ContactMap, settings: Settings) -> None:
        self.folder, self.contacts, self.settings = folder, contacts, settings
        identity = {"data": contacts.fingerprint(), **asdict(settings), "levels": list(settings.levels)}
        self._study = _digest(identity)
        manifest = folder / "study.json"
        if was_begun := manifest.exists():
            self._require_same(read_versioned(manifest, STUDY_FORMAT, FORMAT_VERSION), identity)
        # Loading refuses the records of another study, even one that has lost its manifest.
        self.missing = [task for task in settings.tasks if not (self.path(task).exists() and self.load(task))]
        if not was_begun:
            about = {"hacproof": hacproof.__version__, "bins": contacts.n}
            write_atomically(manifest, json_text(_stamped(STUDY_FORMAT, about | identity)))

    def path(self, task: Task) -> Path:
        return self.folder / f"level-{task.level:02}-replicate-{task.replicate:03}.json"

    def save(self, record: Record) -> None:
        document = _stamped(RECORD_FORMAT, {"study": self._study, **record})
        text = json.dumps(document | {"checksum": _digest(document)}, separators=(",", ":"), allow_nan=False)
        write_atomically(self.path(Task(record["level"], record["replicate"])), text + "\n")

    def load(self, task: Task) -> Record:
        path = self.path(task)
        damaged = InputError(f"{path} is damaged; delete it, and that replicate will be run again")
        try:
            record = parse_json(path.read_text(encoding="utf-8"), str(path))
        except (InputError, UnicodeDecodeError):
            raise damaged from None
        require_format(record, str(path), RECORD_FORMAT, FORMAT_VERSION)
        if record.pop("checksum", None) != _digest(record) or (record["level"], record["replicate"]) != task:
            raise damaged
        if record["study"] != self._study:
            raise InputError(f"{path} is from a study with other data or settings; choose another folder")
        return cast(Record, record)

    def _require_same(self, saved: Mapping[str, object], identity: Mapping[str, object]) -> None:
        other = [name for name, now in identity.items() if saved.get(name) != now]
        words = {name: f"{name} {saved.get(name)}, not {identity[name]}" for name in other}
        words["data"] = "other data (another map, region or transform)"
        if differences := [words[name] for name in other]:
            raise InputError(
                f"{self.folder} holds a study with {'; '.join(differences)}. "
                "Resume it with the same data and settings, or choose another folder"
            )


def _stamped(format_name: str, content: Mapping[str, object]) -> dict[str, object]:
    return {"format": format_name, "format_version": FORMAT_VERSION, **content}


def _digest(document: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
