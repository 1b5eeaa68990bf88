"""The source of a target's Python functions, in a form that runs without hacproof."""

import ast
import inspect
import tokenize
from collections.abc import Mapping
from pathlib import Path

from hacproof.conformance.targets.declaration import Function

_LONGEST = 200  # lines; a longer file is imported, not quoted


def function_sources(function: Function, op: str) -> list[str]:
    """Of a built-in adapter: the function by the name of its op, after the private helpers that it calls."""
    named = (function.__globals__.get(name) for name in function.__code__.co_names if name.startswith("_"))
    helpers = [_plain_source(found, found.__name__) for found in named if inspect.isfunction(found)]
    return [*helpers, _plain_source(function, op)]


def standalone_source(path: Path, names_by_op: Mapping[str, str]) -> str | None:
    """A user's file without the statements that need hacproof; None if what is left might not run by itself."""
    with tokenize.open(path) as file:
        text = file.read()
    lines, statements = text.splitlines(), ast.parse(text).body
    kept: list[ast.stmt] = []
    lost = {"__name__"}  # the statement that it guards would run the suite, or the user's own script
    for statement in statements:
        modules = _imported_modules(statement)
        if any(not module or _lies_beside(path, module) for module in modules):
            return None
        names = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        if "hacproof" in modules or names & lost:
            lost |= _bound_names(statement)
        elif "__file__" in names:
            return None
        else:
            kept.append(statement)
    defined = {statement.name for statement in kept if isinstance(statement, ast.FunctionDef)}
    if not set(names_by_op.values()) <= defined or len(lines) > _LONGEST:
        return None
    # An alias must not replace a function of the file that others call.
    aliases = {op: name for op, name in names_by_op.items() if op != name}
    if aliases.keys() & set().union(*map(_bound_names, kept)):
        return None
    return "\n".join([ast.unparse(ast.Module(kept, [])), *(f"{op} = {name}" for op, name in aliases.items())])


def _plain_source(function: Function, name: str) -> str:
    """Without the decorator and the annotations of signatures, which would need imports."""
    tree = ast.parse(inspect.getsource(function).replace(f"def {function.__name__}(", f"def {name}(", 1))
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef):
            node.returns, node.decorator_list = None, []
    return ast.unparse(tree)


def _imported_modules(statement: ast.stmt) -> set[str]:
    """Their top-level names. That of a relative import is empty."""
    modules = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add("" if node.level else str(node.module))
    return {module.partition(".")[0] for module in modules}


def _lies_beside(path: Path, module: str) -> bool:
    return module != "hacproof" and (path.with_name(f"{module}.py").exists() or path.with_name(module).is_dir())


def _bound_names(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
