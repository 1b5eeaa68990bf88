"""What a check is: where it applies, what it needs of a target, which inputs it tries, and how."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from itertools import chain, cycle, islice

import numpy as np

from hacproof.conformance import cuts
from hacproof.conformance.examiner import Call, Examiner
from hacproof.conformance.faults import Fault, Undecided, Vacuous
from hacproof.conformance.inputs import families
from hacproof.conformance.inputs.families import Family
from hacproof.conformance.inputs.vectors import vectors_for
from hacproof.conformance.modes import TargetMode
from hacproof.conformance.targets.greeting import Greeting
from hacproof.generation.cases import Case
from hacproof.generation.modes import Mode
from hacproof.model.errors import InputError

# Judging costs about the same up to 40 objects, and a larger input holds more chances for a rare fault.
SIZES = (4, 5, 6, 7, 8, 10, 12, 16, 20, 27, 36)
_FURTHER_METRIC = 0.2  # of a check's random inputs


@dataclass(frozen=True)
class Sighting:
    """A fault, with the input and the calls that showed it."""

    case: Case
    fault: Fault
    calls: Sequence[Call]
    earlier: Sequence[Case] = ()
    earlier_calls: Sequence[Call] = ()


@dataclass(frozen=True)
class ConformanceCheck:
    name: str
    about: str
    families: Sequence[Family] = (families.generic, families.ties, families.generic)  # if empty, Hypothesis draws
    count: int = 33  # of random inputs
    sizes: Sequence[int] = SIZES
    _: KW_ONLY
    examine: Callable[[Examiner, Case], None] = cuts.examine
    variants: Callable[[Case], Iterable[Case]] = lambda case: ()  # further inputs that follow each one
    where: Callable[[Mode], bool] = lambda mode: True
    tests_metric: bool = False  # it is run for each of a linkage's metrics, not only the first
    weights: bool = False
    cut: str | None = None  # the one sort of cut that it asks for
    vectors: str | None = None  # the check whose fixed vectors it borrows
    seconds: float = 2  # of the target's time, after which its slower inputs are left out

    def applies(self, mode: TargetMode) -> bool:
        if mode.is_further_metric and not self.tests_metric:
            return False
        return self.where(mode) and (mode.linkage.takes_weights or not self.weights)

    def unsupported(self, greeting: Greeting, mode: TargetMode) -> str | None:
        """Why the target's declaration rules this check out."""
        if self.weights and not mode.takes_weights:
            return "weights are not declared"
        if self.cut is None or self.cut in greeting.ways:
            return None
        return "no cut function is declared" if greeting.ops == ("cluster",) else f"cuts by {self.cut} are not declared"

    def ways(self, greeting: Greeting) -> list[str]:
        """Its inputs reach every function that the target declares."""
        return [way for way in greeting.ways if self.cut is None or way in ("cluster", self.cut)]

    def cases(self, mode: TargetMode, seed: int, effort: float, min_size: int = 2) -> Iterator[Case]:
        """Fixed vectors, then random inputs from small to large. They do not depend on which other checks run.

        An input on which the linkage or the metric is undefined is left out.
        """
        for vector in vectors_for(self.vectors or self.name, mode):
            with suppress(InputError):
                yield vector.case(mode)
        count = max(1, round(self.count * effort * (_FURTHER_METRIC if mode.is_further_metric else 1)))
        if not self.families:
            from hacproof.conformance.inputs.drawing import drawn

            yield from drawn(mode, seed, count)
            return
        rng = np.random.default_rng([seed, zlib.crc32(f"{mode}/{self.name}".encode())])
        for n, family in sorted(self._plan(rng, count), key=lambda pair: pair[0]):
            with suppress(InputError):
                yield family(rng, mode, max(n, min_size))

    def attempt(self, examiner: Examiner, case: Case, earlier: Sequence[Case] = ()) -> Sighting | None:
        """Raises `Undecided`. What the target makes of the ``earlier`` inputs does not matter."""
        examiner.calls, examiner.rounded = [], False
        for other in earlier:
            with suppress(Fault, Undecided):
                cuts.examine(examiner, other)
        before, examiner.calls = examiner.calls, []
        examine, given = cuts.examine if self.cut not in (None, examiner.way) else self.examine, case
        try:
            for given in chain([case], self.variants(case)):
                examine(examiner, given)
        except Fault as fault:
            return Sighting(case if self.name == "repeated_calls" else given, fault, examiner.calls, earlier, before)
        except InputError as error:  # a distance on a related input, or a formula of the user's own
            raise Vacuous(f"there is no right answer: {error}") from None
        return None

    def _plan(self, rng: np.random.Generator, count: int) -> list[tuple[int, Family]]:
        """Fewer inputs than usual are a sample of the usual ones, spread evenly and with the last among them."""
        plan = list(islice(zip(cycle(self.sizes), cycle(self.families)), max(count, self.count)))
        if count >= self.count:
            return plan
        return [plan[rng.choice(part)] for part in np.array_split(range(len(plan)), count)[:-1]] + plan[-1:]
