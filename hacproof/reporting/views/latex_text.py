"""Spell any text so that LaTeX sets it as it is, with any engine and font encoding."""

# ruff: noqa: RUF001

import re
import unicodedata

from hacproof.reporting.text import Text, one_line, render

_COMMANDS = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ζ": "zeta", "η": "eta", "θ": "theta",
    "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma",
    "τ": "tau", "υ": "upsilon", "φ": "varphi", "χ": "chi", "ψ": "psi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta",
    "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi", "Σ": "Sigma", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega", "µ": "mu",
    "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "±": "pm", "·": "cdot", "→": "to", "√": "surd", "×": "times",
}  # fmt: skip
_MATHS = {
    **{character: f"\\{name}" for character, name in _COMMANDS.items()},
    **{digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "<": "<", ">": ">", "|": "|", "−": "-", "°": r"^\circ", "²": "^2", "³": "^3",
}  # fmt: skip
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ı": "i"}
_SPELLINGS = {
    **{character: f"${command}$" for character, command in _MATHS.items()},
    **{character: f"\\{name}{{}}" for character, name in _LETTERS.items()},
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # In braces, these cannot be taken for an argument of the command before them.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "…": r"\ldots{}",
    "–": "{--}",
    "—": "{---}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "\N{NO-BREAK SPACE}": "~",
}
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u", "\u0307": ".",
    "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d", "\u0327": "c",
}  # fmt: skip
_UNBROKEN = 12  # characters without a space, after which a line may break


def escape(text: str) -> str:
    pieces, previous, unbroken = [], "", 0
    for character in unicodedata.normalize("NFC", one_line(text)):
        unbroken = 0 if character == " " else unbroken + 1
        if unbroken > _UNBROKEN and character.isalnum() and (not previous.isalnum() or unbroken > 2 * _UNBROKEN):
            pieces.append(r"\allowbreak{}")
            unbroken = 0
        if character == previous and character in "-',":
            pieces.append("{}")  # or the two would be set as one sign
        pieces.append(_character(character))
        previous = character
    return "".join(pieces)


def inline(text: Text) -> str:
    return render(text, escape, "latex")


def typewritten(code: str) -> str:
    """A typewriter font has some signs itself, which the roman one lacks."""
    pieces = enumerate(re.split(r"([\\_<>^~])", code))
    text = "".join(rf"\char{ord(piece)}{{}}" if at % 2 else escape(piece) for at, piece in pieces)
    return rf"{{\footnotesize\texttt{{{text}}}}}"


def _character(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    # pdfLaTeX stops at a character that it has no font for, so there the code point stands in for it.
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\allowbreak\fi{{}}"
