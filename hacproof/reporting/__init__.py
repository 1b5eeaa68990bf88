"""Tables, figures and HTML pages. docs/reports.md shows how to use them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hacproof.reporting.pages import inspect_page, verify_page
    from hacproof.reporting.writers import write_example_report, write_paper_report, write_report

__all__ = ["inspect_page", "verify_page", "write_example_report", "write_paper_report", "write_report"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'hacproof.reporting' has no attribute {name!r}")
    return getattr(import_module(f"hacproof.reporting.{'pages' if name.endswith('_page') else 'writers'}"), name)
