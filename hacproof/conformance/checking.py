"""The public call."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from os import PathLike as OsPath

from hacproof.conformance.failures import described_by, load_saved
from hacproof.conformance.outcome import Outcome
from hacproof.conformance.runner import Run
from hacproof.conformance.settings import CheckSettings
from hacproof.conformance.targets.declaration import Target, listed, own_linkages
from hacproof.conformance.targets.launching import TargetLike
from hacproof.io.source import PathLike


def check(
    target: TargetLike,
    *,
    kind: str | None = None,
    constraint: str | None = None,
    method: str | Collection[str] = (),
    metric: str | Collection[str] = (),
    over: str | Collection[str] = (),
    beta: float | str | Fraction | None = None,
    weights: bool = False,
    precision: str | None = None,
    form: str | None = None,
    squared: bool = False,
    min_size: int | None = None,
    python: PathLike | None = None,
    seed: int = 0,
    effort: float = 1.0,
    timeout: float = 10.0,
    only: str | Collection[str] = (),
    skip: str | Collection[str] = (),
    known_failures: PathLike | None = None,
    replay: PathLike | Sequence[PathLike] = (),
    exit_first: bool = False,
) -> Outcome:
    """Run the conformance suite on an implementation of hierarchical clustering. No file is written.

    The arguments from ``kind`` to ``min_size`` describe a plain function. Of a target that declares them itself,
    ``kind``, ``constraint``, ``method``, ``metric`` and ``over`` select among its modes.

    Parameters
    ----------
    target : callable, Target, str or list of str
        A function, a `Target`, a built-in adapter's name, ``"module:function"``, ``"file.py:function"``, or a command
        that speaks the protocol.
    kind : {"points", "dissimilarity", "kernel", "similarity"}, optional
        What the function takes. Without it, points.
    constraint : {"none", "order", "graph"}, optional
        What it obeys. Under ``"graph"`` it is called as ``f(data, edges)``.
    method, metric, over : str or list of str, optional
        As for `hacproof.cluster`, with linkages of your own. Given several, the function is told which by a
        keyword of that name.
    beta : number, optional
        Of the flexible linkage.
    weights : bool
        Whether it takes ``weights=``.
    precision : {"double", "single"}, optional
        That of its arithmetic.
    form : {"square", "condensed"}, optional
        That of its dissimilarities. Without it, square, unless the function refuses that.
    squared : bool
        Whether Ward, centroid or median takes its values without squaring them.
    min_size : int, optional
        The fewest objects that it takes.
    python : path, optional
        Another interpreter for a Python target. It needs NumPy of any version, and no hacproof.
    seed : int
        Chooses the random inputs.
    effort : float
        Multiplies their number.
    timeout : float
        Seconds after which a call on a small input is a hang. A longer one also gives slow code more inputs.
    only, skip : str or list of str
        Checks to run or to leave out: names, full ids, or patterns with ``*``.
    known_failures : path, optional
        A file of the faults that are expected.
    replay : path or list of paths
        Run only these saved failures, or folders of them.
    exit_first : bool
        Whether to stop after the first failing check.

    Returns
    -------
    Outcome
        True if the run passed. ``str(outcome)`` is the report.

    Raises
    ------
    InputError
        If an argument is wrong, the target cannot be loaded, or the system is not POSIX. What the target does once
        it is loaded is a finding, never an error.

    Examples
    --------
    >>> from scipy.cluster.hierarchy import linkage
    >>> check(lambda points: linkage(points, "centroid"), only="basic").failures[0].case.n
    3
    """
    given = {name: value for name, value in locals().items() if name not in ("target", "replay")}
    settings = CheckSettings(**given)
    own = own_linkages([*listed(settings.method), *(target.method_names if isinstance(target, Target) else ())])
    saved = load_saved([replay] if isinstance(replay, str | OsPath) else replay, own)
    run = Run(target, settings, described_by(saved) if saved else {})
    try:
        return run.outcome(saved)
    finally:
        run.client.close()
