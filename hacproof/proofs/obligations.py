"""The three things that a machine checks, and the claims that are built from them.

Each obligation is a function that runs when it is checked, so it calls `model.formulas` as they then are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy
import z3

from hacproof.proofs.division import Clearing
from hacproof.proofs.records import Check, CheckMethod, Claim, ClaimStatus
from hacproof.proofs.smt import script
from hacproof.search.terms import Term, all_of

Equations = list[tuple[Term, Term]]


class Symbols:
    """Hands out Z3's unknowns, and collects what is assumed of them."""

    def __init__(self) -> None:
        self.assumptions: list[Term] = []

    def reals(self, names: str) -> list[Term]:
        return [z3.Real(name) for name in names.split()]

    def weights(self, names: str) -> list[Term]:
        """Positive reals. Cluster sizes are a special case."""
        weights = self.reals(names)
        self.assume(*(weight > 0 for weight in weights))
        return weights

    def flags(self, names: str) -> list[Term]:
        return [z3.Bool(name) for name in names.split()]

    def assume(self, *terms: Term) -> None:
        self.assumptions += terms


class SympySymbols(Symbols):
    def reals(self, names: str) -> list[Term]:
        return list(sympy.symbols(names, real=True, seq=True))


class Scripts(NamedTuple):
    assumptions: str  # must be satisfiable, or the lemma is empty
    denial: str  # the assumptions and the negated conclusion: must not be
    polynomial: str  # the denial of: each divisor is positive, and the conclusion holds once multiplied out


@dataclass(frozen=True)
class Lemma:
    """``build`` states its assumptions and returns its conclusion."""

    id: str
    statement: str
    build: Callable[[Symbols], Term]
    linear: bool = False

    def scripts(self) -> Scripts:
        symbols = Symbols()
        conclusion = self._conclusion(symbols)
        assumed = symbols.assumptions
        assumptions, denial = (script(terms, linear=self.linear) for terms in (assumed, [*assumed, z3.Not(conclusion)]))
        if self.linear:
            return Scripts(assumptions, denial, denial)
        clearing = Clearing()
        conclusion, *assumed = map(clearing.cleared, [conclusion, *assumed])
        positive = [divisor > 0 for divisor in clearing.divisors.values()]
        return Scripts(assumptions, denial, script([*assumed, z3.Not(all_of([*positive, conclusion]))]))

    def _conclusion(self, symbols: Symbols) -> Term:
        return self.build(symbols)


@dataclass(frozen=True)
class Identity(Lemma):
    """``build`` returns pairs of equal sides. SymPy cancels them; as a lemma, they also rule out dividing by zero."""

    def residues(self) -> list[sympy.Expr]:
        return [sympy.cancel(sympy.together(left - right)) for left, right in self.build(SympySymbols())]

    def _conclusion(self, symbols: Symbols) -> Term:
        return all_of(left == right for left, right in self.build(symbols))


@dataclass(frozen=True)
class Replay:
    """A statement about given data, which running ``holds`` decides."""

    id: str
    statement: str
    holds: Callable[[], bool]
    method: CheckMethod = "reference"


Obligation = Lemma | Replay


def identity(statement: str) -> Callable[[Callable[[Symbols], Equations]], Identity]:
    return lambda build: Identity(_id_of(build), statement, build)


def lemma(statement: str, *, linear: bool = False) -> Callable[[Callable[[Symbols], Term]], Lemma]:
    return lambda build: Lemma(_id_of(build), statement, build, linear)


def replay(statement: str) -> Callable[[Callable[[], bool]], Replay]:
    return lambda holds: Replay(_id_of(holds), statement, holds)


def _id_of(function: Callable[..., object]) -> str:
    return function.__name__.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Outline(Claim):
    """A claim before it is checked. It earns its ``status`` only if all that it rests on passes.

    The theorem of a claim for every n has the claim's name, unless another is given.
    """

    status: ClaimStatus = "proved"
    checks: tuple[Check, ...] = ()
    obligations: tuple[Obligation, ...] = ()
    guards: tuple[Replay, ...] = ()  # self-checks: no evidence for the claim, but against it if one fails

    def __post_init__(self) -> None:
        if self.status == "proved" and self.coq is None:
            object.__setattr__(self, "coq", self.id.replace("-", "_"))

    @property
    def grounds(self) -> tuple[str, ...]:
        return (*self.uses, self.mended_by) if self.mended_by else self.uses
