"""Plain help pages: whole summaries, options in groups, and no Python types."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args, get_origin, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

from hacproof.cli.inputs import CLUSTERING, HI_C, READING

if TYPE_CHECKING:
    from typer._click import Command, Context, HelpFormatter, Parameter

_PLACEHOLDERS: dict[object, str] = {int: "N", float: "NUMBER", Path: "PATH"}


class PlainCommand(TyperCommand):
    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        _write_parameters(self, ctx, formatter)

    def collect_usage_pieces(self, ctx: "Context") -> list[str]:
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


class PlainGroup(TyperGroup):
    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        texts = {name: getattr(self.get_command(ctx, name), "help", "") for name in self.list_commands(ctx)}
        with formatter.section("Commands"):
            formatter.write_dl([(name, text.partition("\n\n")[0]) for name, text in texts.items()])
        _write_parameters(self, ctx, formatter)


def use_plain_pages(app: typer.Typer) -> None:
    """For every command that ``app`` has by now. Its groups must be made with a ``cls`` of `PlainGroup`."""
    for command in app.registered_commands:
        command.cls = PlainCommand
    for group in app.registered_groups:
        if group.typer_instance is not None:
            use_plain_pages(group.typer_instance)


def _write_parameters(command: "Command", context: "Context", formatter: "HelpFormatter") -> None:
    """Options that name no panel come first, then the command's own panels, then those that commands share."""
    panels: dict[str, list[tuple[str, str]]] = {}
    types = get_type_hints(command.callback) if command.callback else {}
    for parameter in command.get_params(context):
        if parameter.param_type_name == "argument":
            title, usage = "Arguments", parameter.metavar or str(parameter.name).upper()
        else:
            title = getattr(parameter, "rich_help_panel", None) or "Options"
            usage = _usage(parameter, types.get(str(parameter.name)))
        text, default = getattr(parameter, "help", None) or "", parameter.default
        is_shown = default is not None and not isinstance(default, bool)
        panels.setdefault(title, []).append((usage, f"{text}  [default: {default}]" if is_shown else text))
    places = {"Arguments": -2, "Options": -1, CLUSTERING: 1, READING: 2, HI_C: 3}
    for title in sorted(panels, key=lambda title: places.get(title, 0)):
        with formatter.section(title):
            formatter.write_dl(panels[title])


def _usage(parameter: "Parameter", annotation: object) -> str:
    flags = " / ".join([", ".join(sorted(parameter.opts, key=len)), *parameter.secondary_opts])
    return flags if getattr(parameter, "is_flag", False) else f"{flags} {parameter.metavar or _values(annotation)}"


def _values(annotation: object) -> str:
    """Its choices, or a word for its type. An optional value, or a list of them, goes by the type of one."""
    if get_origin(annotation) is Literal:
        return "|".join(get_args(annotation))
    return _values(inner[0]) if (inner := get_args(annotation)) else _PLACEHOLDERS.get(annotation, "TEXT")
