"""The ``hacproof`` command: one module per subcommand, and one place that turns errors into exit statuses."""

import atexit
import gc
import sys
import traceback
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer
from typer.core import TyperGroup

import hacproof
from hacproof.cli.common import Status
from hacproof.cli.help_pages import PlainGroup, use_plain_pages
from hacproof.cli.options import grouped
from hacproof.cli.printing import emit
from hacproof.io.guard import guarding
from hacproof.model.errors import BudgetError, HacproofError, InputError

if TYPE_CHECKING:
    from typer._click import Command, Context

_ANALYSTS = ("verify", "identify", "compare", "ties", "cluster", "inspect")
COMMANDS = (*_ANALYSTS, "check", "search", "properties", "prove", "report", "simulate")


@cache
def command_named(name: str) -> "Command":
    """Its module has a function, or a group of commands, of the same name."""
    module, holder = import_module(f"hacproof.cli.{name}"), typer.Typer(rich_markup_mode=None)
    if isinstance(found := getattr(module, name), typer.Typer):
        holder.add_typer(found, name=name)
    else:
        holder.command()(grouped(found))
    use_plain_pages(holder)
    return typer.main.get_group(holder).commands[name]


class _Root(PlainGroup):
    """It builds only the command that is asked for, which starts a small run sooner."""

    def list_commands(self, ctx: "Context") -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: "Context", cmd_name: str) -> "Command | None":
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:  # a misspelt name is compared with all
            self.add_command(command_named(name))
        return self.commands.get(cmd_name)


app = typer.Typer(
    cls=_Root, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(wanted: bool) -> None:
    if wanted:
        emit(f"hacproof {hacproof.__version__}\n")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Verify, test and prove things about hierarchical clustering, with or without a contiguity constraint.

    Exit status: 0 right, 1 wrong, 2 bad usage or input, 3 undecided or nothing checked, 4 internal error.
    """
    context.with_resource(guarding())


def _worded(error: InputError) -> str:
    """With flags for its options, and only those that the command in hand takes."""
    command = next((command_named(word) for word in sys.argv[1:] if word in COMMANDS), None)
    if command is None or isinstance(command, TyperGroup):
        return error.worded(as_flags=True)
    taken = {parameter.name for parameter in command.params}
    return error.worded(as_flags=True, without={advice.option for advice in error.advice} - taken)


def main() -> None:
    # Collecting garbage among the imported modules, at the start and at the end, would be a fifth of a small run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="hacproof")
    except (HacproofError, OSError) as error:
        print(f"error: {_worded(error) if isinstance(error, InputError) else error}", file=sys.stderr)
        sys.exit(Status.UNDECIDED if isinstance(error, BudgetError) else Status.BAD_INPUT)
    except MemoryError:
        print("error: this input needs more memory than is free", file=sys.stderr)
        sys.exit(Status.BAD_INPUT)
    except Exception:
        # Python's own status for a crash is 1, which here would read as the verdict "wrong".
        traceback.print_exc()
        print("internal error: this is a bug in hacproof, and says nothing about your result", file=sys.stderr)
        sys.exit(Status.INTERNAL_ERROR)
