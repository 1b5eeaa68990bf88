from hacproof.conformance import check
from hacproof.conformance.survey import render
from tests.conformance.sound import neighbour_chain


def test_a_failure_that_nobody_has_read_up_on_is_not_called_a_defect():
    outcome = check(lambda points: neighbour_chain(2 * points**3), only="basic").to_json() | {"version": "1.0"}
    outcome["failures"][0]["code"] = "print(6 * 7)"
    page = render({"scipy": outcome})
    assert "| 1.0 | 0 of 1 | wrong |  | unexamined: other failures |" in page
    assert "#> 42" in page and "defect" not in page
