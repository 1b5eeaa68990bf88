"""An object of R, in one form whether it came from ``dput`` or from ``saveRDS``."""

from dataclasses import dataclass, field

import numpy as np

from hacproof.model.errors import InputError
from hacproof.model.numbers import FloatArray


@dataclass(frozen=True, eq=False)
class RValue:
    """A vector of numbers or strings, or a list. Anything else, such as a call, has none of the three."""

    numbers: FloatArray | None = None
    strings: list[str] | None = None
    parts: list["RValue"] | None = None
    numerals: list[str] | None = None  # the numbers as written, if they were written in decimals
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def __len__(self) -> int:
        return next((len(items) for items in (self.numbers, self.strings, self.parts) if items is not None), 0)

    def attribute(self, name: str) -> "RValue":
        return self.attributes.get(name, RValue())

    def part(self, name: str) -> "RValue":
        """The element of a list that has this name; an empty value if there is none."""
        named = dict(zip(self.attribute("names").texts(), self.parts or [], strict=False))
        return named.get(name, RValue())

    def is_a(self, class_name: str) -> bool:
        return class_name in self.attribute("class").texts()

    def texts(self) -> list[str]:
        """Each element of a vector as it would stand in a table."""
        if self.numbers is None:
            return self.strings or []
        if self.is_a("factor"):
            levels = dict(enumerate(self.attribute("levels").texts(), 1))
            return [levels.get(code, "NA") for code in self.numbers.tolist()]
        return self.numerals or [repr(number).removesuffix(".0") for number in self.numbers.tolist()]

    def floats(self, what: str) -> FloatArray:
        """The numbers, in the shape that ``dim`` gives them. Errors call them ``what``."""
        if self.numbers is None:
            raise InputError(f"its {what} is missing, or is not plain numbers")
        if "dim" not in self.attributes:
            return self.numbers
        dim = self.attribute("dim").floats("dim")
        if len(dim) != 2 or dim.prod() != len(self.numbers) or (dim < 0).any() or (dim != np.floor(dim)).any():
            raise InputError(f"its {what} is not a matrix whose dim suits its {len(self.numbers):,} numbers")
        return self.numbers.reshape(dim.astype(np.int64), order="F")
