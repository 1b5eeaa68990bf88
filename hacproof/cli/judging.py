"""What the commands that judge a result share: their options, and the exit status of a verdict."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from hacproof.cli.common import Status
from hacproof.cli.options import option
from hacproof.model.vocabulary import Precision, Verdict

if TYPE_CHECKING:
    from hacproof.model.cuts import ClaimedCut

VERDICT_STATUSES: dict[Verdict, Status] = {
    "exact": Status.RIGHT,
    "rounding": Status.RIGHT,
    "wrong": Status.WRONG,
    "undecided": Status.UNDECIDED,
}
_JUDGED = "How the result is judged"
_PRECISION_HELP = "The arithmetic of the program that made the result. Without it, double, unless it is float32."
_ROUNDED_HELP = "DATA was rounded, to the digits written, after the result was computed."
_TOLERANCE_HELP = "A relative gap to excuse, in place of what the precision allows."
_BUDGET_HELP = "The work that all searches together may do. Without it, 50000. More settles more."
_SCHEDULER_HELP = "Share the scan of points for RESULT's verdict among this Dask scheduler's workers."
_HEIGHT_HELP = "The convention of --at. Without it, SciPy's; for labels, the linkage will do too."


@dataclass(frozen=True)
class Excusing:
    """Each field, here and in the subclasses, is a keyword of `hacproof.verify`. None means not given."""

    precision: Annotated[Precision | None, option(_JUDGED, _PRECISION_HELP)] = None
    rounded: Annotated[bool, option(_JUDGED, _ROUNDED_HELP, None, "--rounded")] = False
    tolerance: Annotated[float | None, option(_JUDGED, _TOLERANCE_HELP, "GAP")] = None


@dataclass(frozen=True)
class Searching(Excusing):
    budget: Annotated[int | None, option(_JUDGED, _BUDGET_HELP, min=0)] = None


@dataclass(frozen=True)
class Judging(Searching):
    exact: Annotated[bool, option(_JUDGED, "Use exact arithmetic alone, for a few objects.", None, "--exact")] = False
    scheduler: Annotated[str | None, option(_JUDGED, _SCHEDULER_HELP, "ADDRESS")] = None


@dataclass(frozen=True)
class Cutting:
    count: Annotated[int | None, option(None, "The cut into K clusters.", "K", min=1)] = None
    at: Annotated[str | None, option(None, "The cut at this height.", "HEIGHT")] = None
    height: Annotated[str | None, option(_JUDGED, _HEIGHT_HELP, "NAME")] = None

    def claimed(self) -> "ClaimedCut | None":
        from hacproof.model.cuts import ClaimedCut

        return None if self.count is None and self.at is None else ClaimedCut(self.count, self.at, self.height)
