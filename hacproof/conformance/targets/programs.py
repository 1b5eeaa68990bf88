"""A built-in adapter in another language: its own part, joined to the protocol part of that language's template."""

import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hacproof.conformance.adapters import FOLDER, BuiltIn
from hacproof.conformance.targets.process import Process
from hacproof.model.errors import InputError

TEMPLATES = FOLDER.parent / "templates"
TEMPLATE_NAMES = {"Java": "Target.java", "C++": "target.cpp", "JavaScript": "protocol.cjs", "Octave": "protocol.m"}
_DIVIDER = "The protocol."  # on the first line that a user of a template need not change


@dataclass(frozen=True)
class Program:
    built_in: BuiltIn

    @property
    def own_part(self) -> str:
        return (FOLDER / self.built_in.source).read_text(encoding="utf-8")

    @property
    def whole(self) -> str:
        template = (TEMPLATES / TEMPLATE_NAMES[self.built_in.language]).read_text(encoding="utf-8")
        start = template.rfind("\n", 0, template.index(_DIVIDER)) + 1
        return f"{self.own_part}\n{template[start:]}"

    def start(self) -> Process:
        return Process.spawn(self._command)

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        """It goes when this program does."""
        return tempfile.TemporaryDirectory(prefix="hacproof-")

    @cached_property
    def _command(self) -> list[str]:
        if self.built_in.language == "R":  # one script serves every package
            return ["Rscript", str(FOLDER / "r_libraries.R"), self.built_in.source]
        folder, libraries = self._scratch.name, self.built_in.libraries
        path = Path(folder) / TEMPLATE_NAMES[self.built_in.language]
        path.write_text(self.whole, encoding="utf-8")
        match self.built_in.language:
            case "Java":
                class_path = java_class_path(folder, *libraries)
                _compile(["javac", "-nowarn", "-proc:none", "-cp", class_path, str(path)])
                return ["java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", class_path, "Target"]
            case "C++":
                _compile(["c++", "-std=c++17", "-o", f"{folder}/target", str(path), *libraries])
                return [f"{folder}/target"]
            case "Octave":
                return ["octave-cli", "--quiet", "--no-history", str(path)]
        return ["node", str(path)]


def java_class_path(*entries: str) -> str:
    """The user's own CLASSPATH comes first, so that it can name another release of a library."""
    return os.pathsep.join(filter(None, [os.environ.get("CLASSPATH"), *entries]))


def _compile(command: list[str]) -> None:
    if not shutil.which(command[0]):
        raise InputError(f"{command[0]} is not installed")
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        first = next((line for line in done.stderr.splitlines() if "error" in line), done.stderr[:200])
        raise InputError(f"its adapter does not compile, so the library is probably not installed: {first}")
