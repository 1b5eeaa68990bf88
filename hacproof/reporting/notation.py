"""The paper's notation, and the marks that a table can carry."""

import re
from dataclasses import dataclass

from hacproof.linkages import linkage_of
from hacproof.model.errors import InputError, require_choice
from hacproof.model.problem import Problem
from hacproof.model.vocabulary import Convention
from hacproof.reporting.document import Table
from hacproof.reporting.text import Symbol, Text, joined, substituted

HEIGHT_SYMBOLS = {
    "linkage": Symbol("linkage", "$m_t$", "<i>m</i><sub>t</sub>", "mₜ"),
    "ess": Symbol("ess", r"$\mathrm{ESS}_t$", "ESS<sub>t</sub>", "ESSₜ"),
    "inertia": Symbol("inertia", "$I_t$", "<i>I</i><sub>t</sub>", "Iₜ"),
    "mean_inertia": Symbol("mean_inertia", r"$\overline{I}_t$", "<i>Ī</i><sub>t</sub>", "Īₜ"),
    "ward_distance": Symbol("ward_distance", r"$\sqrt{2m_t}$", "√(2<i>m</i><sub>t</sub>)", "√(2mₜ)"),
    "distance": Symbol("distance", r"$\sqrt{m_t}$", "√<i>m</i><sub>t</sub>", "√mₜ"),
}
AXIS_TITLES = {
    "linkage": "linkage m",
    "ess": "ESS",
    "inertia": "inertia I",
    "mean_inertia": "mean inertia Ī",
    "ward_distance": "Ward distance √(2m)",
    "distance": "distance √m",
}
SQUARE_FROM_SIMILARITIES = Symbol(
    "s_ii + s_jj - 2 s_ij",
    "$s_{ii} + s_{jj} - 2s_{ij}$",
    "<i>s</i><sub>ii</sub> + <i>s</i><sub>jj</sub> \N{MINUS SIGN} 2<i>s</i><sub>ij</sub>",
    "sᵢᵢ + sⱼⱼ \N{MINUS SIGN} 2sᵢⱼ",
)
STEP_T = Symbol("step t", "step~$t$", "step <i>t</i>", "step t")
TICK = Symbol("yes", r"$\checkmark$", '<span class="tick">✓</span>', "✓")
CROSS = Symbol("no", r"$\times$", '<span class="cross">✗</span>', "✗")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ROOT = re.compile(r"(?P<times>\*?)sqrt\((?P<radicand>[\d.]+)\)")
# A plain factor needs no sign before a root. After a divisor or an exponent, the root would seem to be part of that.
_ENDS_IN_FACTOR = re.compile(r"(^-?|\(-?|[\d)]\s*[-+])\s*[\d.]+$")
_SIGNS = {
    ">=": (r"\geq", "≥"),
    "<=": (r"\leq", "≤"),
    "^2": ("^2", "²"),
    "-": ("-", "\N{MINUS SIGN}"),
    "u": (r"\cup", "\N{UNION}"),
    "x": (r"\times", "\N{MULTIPLICATION SIGN}"),
    "lambda": (r"\lambda", "λ"),
    "delta": (r"\delta", "δ"),
    "mu": (r"\mu", "μ"),
    "alpha_1": (r"\alpha_1", "\N{GREEK SMALL LETTER ALPHA}₁"),
    "alpha_2": (r"\alpha_2", "\N{GREEK SMALL LETTER ALPHA}₂"),
    "beta": (r"\beta", "β"),
    "gamma": (r"\gamma", "\N{GREEK SMALL LETTER GAMMA}"),
}
_FORMULA_PARTS = re.compile(
    r"\b(?P<letter>[A-Za-z])(?P<index>_[A-Za-z0-9]{1,2}|\d{1,2})\b(?<!Z3)"
    r"|[<>]=|\^2|(?<= )-(?=[ \d])|(?<=\b[A-Z] )[ux](?= [A-Z]\b)|\b(?:lambda|delta|mu|alpha_[12]|beta|gamma)\b"
)


@dataclass(frozen=True)
class Mark:
    sign: Symbol  # so that a mark does not rest on colour alone
    meaning: str
    alarming: bool = True


MARKS = {
    "crossover": Mark(
        Symbol("crossover", r"$^{\dagger}$", "†", "†"), "crossover: lower than one of the merges that it joins"
    ),
    "hidden_reversal": Mark(
        Symbol("hidden reversal", r"$^{\ddagger}$", "‡", "‡"),
        "hidden reversal: lower than the step before, with no crossover",
    ),
    "compared": Mark(Symbol("compared", r"$^{\mathsection}$", "§", "§"), "the value that the figure compares", False),
}


def drawn_height(problem: Problem, height: str | None) -> Convention:
    """The height asked for, if the problem's linkage has it. With None, the one that SciPy draws."""
    linkage = linkage_of(problem)
    if height is None:
        return linkage.scipy_convention
    offered = [name for name in linkage.conventions if name in AXIS_TITLES]
    if height in AXIS_TITLES and height not in offered:
        raise InputError(f"height={height!r} has no meaning for {linkage.title}, which has {', '.join(offered)}")
    return require_choice("height", height, offered)


def object_symbol(index: int) -> Symbol:
    """The paper counts its objects from 1."""
    return _subscripted(f"x{index + 1}", "x", str(index + 1))


def written_number(text: str) -> Text:
    """A number as an example writes it, with its simple square roots typeset."""
    return substituted(text, _ROOT, _root)


def _root(found: re.Match[str]) -> Symbol:
    sign = "" if _ENDS_IN_FACTOR.search(found.string[: found.start()]) else found["times"]
    shown = f"{sign}√{found['radicand']}"
    return Symbol(found[0], rf"{sign}$\sqrt{{{found['radicand']}}}$", shown, shown)


def typeset(statement: str) -> Text:
    """A sentence of the prover's, with its ASCII formulas set as mathematics. Never for a user's text."""
    return substituted(statement, _FORMULA_PARTS, _formula_part)


def _formula_part(found: re.Match[str]) -> Symbol:
    if found["letter"]:
        return _subscripted(found[0], found["letter"], found["index"].lstrip("_"))
    latex, sign = _SIGNS[found[0]]
    return Symbol(found[0], f"${latex}$", sign, sign)


def _subscripted(plain: str, letter: str, index: str) -> Symbol:
    unicode = letter + index.translate(_SUBSCRIPTS) if index.isdigit() else rf"{letter}\_{index}"
    return Symbol(plain, f"${letter}_{{{index}}}$", f"<i>{letter}</i><sub>{index}</sub>", unicode)


def footnotes(table: Table) -> list[Text]:
    """The key to the marks that the table uses, then its own notes."""
    used = {cell.mark for row in table.cells for cell in row}
    key = [(mark.sign, " ", mark.meaning, ".") for name, mark in MARKS.items() if name in used]
    return [joined(key, " "), *table.notes] if key else list(table.notes)
