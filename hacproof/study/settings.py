"""What, beside the map, decides a study's results."""

from dataclasses import dataclass
from typing import NamedTuple

from hacproof.model.errors import InputError, require_whole


class Task(NamedTuple):
    level: int
    replicate: int  # from 1


@dataclass(frozen=True)
class Settings:
    levels: tuple[int, ...] = (0, 15, 30, 45, 60, 75, 90)
    replicates: int = 50
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.levels or not all(0 <= level < 100 for level in self.levels):
            raise InputError(f"levels={self.levels!r} must be whole percentages from 0 to 99")
        require_whole("replicates", self.replicates, 1)
        require_whole("seed", self.seed)
        # Every other level is read against the map as it is.
        object.__setattr__(self, "levels", tuple(sorted({0, *self.levels})))

    def tasks_at(self, level: int) -> list[Task]:
        """Level 0 draws nothing, so it runs once."""
        return [Task(level, number + 1) for number in range(self.replicates if level else 1)]

    @property
    def tasks(self) -> list[Task]:
        return [task for level in self.levels for task in self.tasks_at(level)]
