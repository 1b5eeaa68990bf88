import tomllib
from pathlib import Path

from benchmarks import survey
from benchmarks.survey.page import render
from hacproof.conformance import check
from hacproof.conformance.adapters import BUILT_INS
from hacproof.conformance.suite import could_apply
from tests.conformance.sound_linkages import Matrix


def test_a_failure_that_nobody_has_read_up_on_is_not_called_a_defect(unshrunk):
    outcome = check(lambda points: Matrix()(points, method="single"), method="median", only="chains", effort=0.1)
    page = render({"scipy": outcome.to_json() | {"effort": 0.1}})
    assert "**0 defects**" in page and "| 0.1, no `large` | 0 of 1 | 0 | 0 | unexamined [1](#finding-1) |" in page


def test_every_reading_names_a_target_and_checks_that_exist():
    readings = tomllib.loads(Path(survey.__file__).with_name("readings.toml").read_text())
    assert set(readings) <= set(BUILT_INS)
    patterns = {pattern for entries in readings.values() for entry in entries for pattern in entry.get("checks", ())}
    assert [pattern for pattern in patterns if not could_apply(pattern)] == []
