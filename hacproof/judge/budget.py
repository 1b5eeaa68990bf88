"""How much work a command may do. It is counted and not timed, so that a verdict is the same on every machine."""

from dataclasses import dataclass

from hacproof.model.errors import BudgetError

DEFAULT_BUDGET = 50_000
MOST_OBJECTS_IN_PASSING = 5_000  # for a cut to say, unasked, whether it depends on a tie


@dataclass
class Budget:
    """One unit is about the work of reading one cluster's linkages to a thousand others, or of one short exact sum."""

    limit: int = DEFAULT_BUDGET
    spent: float = 0
    whole: "Budget | None" = None  # the budget that this is a part of

    @property
    def left(self) -> int:
        return max(int(self.limit - self.spent), 0)

    def part(self, most: float) -> "Budget":
        """For one attempt, which should leave something for the next."""
        return Budget(min(int(most), self.left), whole=self)

    def note(self, work: float) -> None:
        """Count work that is done in any case."""
        self.spent += work
        if self.whole is not None:
            self.whole.note(work)

    def note_a_run(self, n: int) -> None:
        """A whole run or its check, in tuned code. On large data the first few must leave something for a search."""
        self.note(min(50 + n, self.limit / 25))

    def spend(self, work: float) -> None:
        self.note(work)
        if self.spent > self.limit:
            raise BudgetError(f"the search used up its budget of {self.limit}")
