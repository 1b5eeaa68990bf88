"""The public interface as plain data, so that two releases can be compared."""

import enum
import importlib
import inspect
from pathlib import PurePath
from typing import get_args

import typer.main

MODULES = [
    "hacproof",
    "hacproof.conformance",
    "hacproof.strategies",
    "hacproof.search",
    "hacproof.proofs",
    "hacproof.reporting",
    "hacproof.study",
]

# The one class whose constructor the manual shows. Only hacproof makes the others.
CONSTRUCTED = {"hacproof.conformance.Target"}

METHODS = {
    "hacproof.Hierarchy": "members heights reversals crossovers hidden_reversals cophenetic is_ultrametric "
    "ultrametric_violation cut to_linkage to_hclust to_newick",
    "hacproof.Report": "to_json",
    "hacproof.Inspection": "to_json",
    "hacproof.Identification": "to_json",
    "hacproof.Comparison": "to_json",
    "hacproof.conformance.Outcome": "to_json",
    "hacproof.conformance.Failure": "to_json save",
    "hacproof.search.Example": "load save replay",
    "hacproof.proofs.Proofs": "claim",
}


def public_names():
    return [f"{module}.{name}" for module in MODULES for name in importlib.import_module(module).__all__]


def resolve(name):
    module = max((module for module in MODULES if name.startswith(f"{module}.")), key=len)
    found = importlib.import_module(module)
    for part in name.removeprefix(f"{module}.").split("."):
        found = getattr(found, part)
    return found


def parameters(function):
    """Each parameter's kind and the text of its default, in order."""
    return {
        name: [parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    }


def further_keywords(function):
    """Those that it takes by ``**options: Unpack[...]``."""
    last = [one for one in inspect.signature(function).parameters.values() if one.kind is one.VAR_KEYWORD]
    return {name for one in last for kind in get_args(one.annotation) for name in getattr(kind, "__annotations__", ())}


def signatures():
    names = [name for name in public_names() if name in CONSTRUCTED or not inspect.isclass(resolve(name))]
    names += [f"{owner}.{method}" for owner, methods in METHODS.items() for method in methods.split()]
    return {name: parameters(resolve(name)) for name in names}


def commands():
    """For each command, its arguments by position and its options by each of their spellings."""
    from hacproof.cli.main import app

    root = typer.main.get_command(app)
    root.get_command(None, "")  # a name that it does not know makes it build every command
    return dict(_walk("hacproof", root))


def _walk(name, command):
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    described = {f"argument {place}": _described(one) for place, one in enumerate(arguments, 1)}
    for option in command.params:
        if option.param_type_name == "option":
            described |= dict.fromkeys([*option.opts, *option.secondary_opts], _described(option))
    yield name, described
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _walk(f"{name} {word}", subcommand)


def _described(parameter):
    return {
        "required": parameter.required,
        "flag": getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "default": _plain(parameter.default),
        "choices": [_plain(choice) for choice in _choices(parameter)],
    }


def _choices(parameter):
    kind = getattr(parameter, "type_descriptor", None) or parameter.type  # it depends on the version of Typer
    return getattr(kind, "choices", None) or ()


def _plain(value):
    if isinstance(value, enum.Enum):
        return value.value
    return str(value) if isinstance(value, PurePath) else value
