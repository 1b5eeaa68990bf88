"""Options that belong together are declared once, as the fields of a dataclass, and reach a command as one value.

@grouped
def show(data: DataArgument, inputs: Inputs, judging: Judging) -> None: ...
"""

import functools
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any, TypeVar, get_args

import typer

Value = TypeVar("Value")


class Without(frozenset[str]):
    """A parameter of the type ``Annotated[Group, Without(names)]`` has no options for those fields."""


def option(panel: str | None, text: str, metavar: str | None = None, *flags: str, min: int | None = None) -> object:
    """``panel`` is its heading in the help. A switch that names its ``flags`` has no --no- form."""
    return typer.Option(*flags, help=text, metavar=metavar, min=min, rich_help_panel=panel)


def given(group: object) -> dict[str, Any]:
    """The fields of a group as keywords, bar those that are None."""
    return {name: value for name, value in vars(group).items() if value is not None}


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass among the command's parameters, in its place."""
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in _flattened(command)]

    @functools.wraps(command)
    def run(**options: object) -> None:
        _called(command, (), options)

    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _flattened(function: Callable[..., object], without: Collection[str] = ()) -> Iterator[inspect.Parameter]:
    for name, parameter in inspect.signature(function).parameters.items():
        if group := _group_of(parameter):
            yield from _flattened(*group)
        elif name not in without:
            yield parameter


def _called(function: Callable[..., Value], without: Collection[str], options: Mapping[str, object]) -> Value:
    arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if name not in without:
            arguments[name] = _called(*group, options) if (group := _group_of(parameter)) else options[name]
    return function(**arguments)


def _group_of(parameter: inspect.Parameter) -> tuple[Callable[..., object], Collection[str]] | None:
    """The dataclass that the parameter holds, if any, and the fields that are left out."""
    kind, *marks = get_args(parameter.annotation) or [parameter.annotation]
    return (kind, marks[0] if marks else ()) if isinstance(kind, type) and is_dataclass(kind) else None
