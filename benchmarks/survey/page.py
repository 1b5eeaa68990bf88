"""The survey as Markdown."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from benchmarks.survey.readings import Finding, findings_of
from hacproof.conformance.adapters import BUILT_INS
from hacproof.conformance.targets.protocol import Message
from hacproof.model.layout import markdown_code, markdown_table

Numbered = Sequence[tuple[int, Finding]]
_MOST_PRINTED = 12  # lines
_COMMENTS = {"python": "#>", "r": "#>", "octave": "%>"}
_STANDINGS = {
    "defect": "On data that users can have, the result contradicts the documentation, or the method that it names.",
    "limit": "It takes extreme data or a border case, the miss is in the last digits, or an input is refused.",
    "documented": "The documentation says that it does so.",
    "unexamined": "It has not been compared with the documentation.",
}
_OPENING = """\
`check` found **{defects} defects** in {targets} targets ({full} at full effort).
{known} are known in the library's tracker, {elsewhere} may be known elsewhere, and **{new} were not found**.
For {unsearched}, no tracker could be searched.

A cause that shows in several linkages or checks of one library counts once. The standings are model-labelled, from each
library's documentation and source, and none has been put to its maintainers. Trackers were searched by meaning in a
stored copy of GitHub's issues, which may lack threads: "not found" is no proof that a defect is new."""
_METHOD = """\
Each row is `hacproof check TARGET --timeout 100` with seed 0 and the effort shown, on the newest version that could
be installed. 1 is the default effort, at which three or more linkages share the random inputs of two and a half.
Slow targets get the check `large`, of 48 to 520 objects, with the usual timeout, or where the row says so not at
all. A check counts once in each mode that the target declares. "Left out" counts inputs that were not tried, because
the target was slow or had crashed on one no larger. `rounding` means that a merge missed the minimum by no more than
floating point explains.

Octave's row is the package's own `linkage.m` under Octave 10.3. science.js offers only single linkage unless its
source is changed, so [the known faults](https://github.com/jasondavies/science.js/issues/34) of its other two are
not counted. `python -m benchmarks.survey --help` says how this page is made."""


def render(outcomes: Mapping[str, Message]) -> str:
    findings = list(enumerate((one for name, outcome in outcomes.items() for one in findings_of(name, outcome)), 1))
    defects = [(number, one) for number, one in findings if one.reading.standing == "defect"]
    upstream = Counter(one.reading.upstream for _, one in defects)
    standings = Counter(one.reading.standing for _, one in findings)
    counts = {name: upstream[name] for name in ("known", "elsewhere", "new", "unsearched")}
    counts["full"] = sum(outcome["effort"] >= 1 for outcome in outcomes.values())
    parts = [
        "# Implementations under `hacproof check`",
        _OPENING.format(defects=len(defects), targets=len(outcomes), **counts),
    ]
    rows = [[name, str(standings[name]), meaning] for name, meaning in _STANDINGS.items() if standings[name]]
    parts += [markdown_table(["standing", "count", "meaning"], rows), "## The defects"]
    rows = [[_link(number), f"`{one.target}`", one.reading.title, _upstream(one)] for number, one in defects]
    parts += [markdown_table(["finding", "target", "what goes wrong", "upstream"], rows)]
    parts += ["## What was run", _METHOD, _runs(outcomes, findings)]
    if missing := [f"`{name}`" for name in BUILT_INS if name not in outcomes and not name.startswith("hacproof")]:
        parts.append(f"Not run: {', '.join(missing)}.")
    parts += ["## Findings", "Each shows a shrunk input, as code that needs no hacproof, and what came back."]
    parts += [part for number, one in findings for part in _section(number, one)]
    notes = (line for name, outcome in outcomes.items() for line in _left_out(name, outcome["checks"]))
    return "\n\n".join([*parts, "## Not checked, or checked in part", "\n".join(notes)]) + "\n"


def _link(number: int) -> str:
    return f"[{number}](#finding-{number})"


def _upstream(finding: Finding) -> str:
    reading = finding.reading
    return {
        "known": "known: " + ", ".join(f"[{url.rpartition('/')[2]}]({url})" for url in reading.known),
        "elsewhere": f"not found in {reading.tracker}, but see [a thread elsewhere]({reading.elsewhere})",
        "new": f"not found in {reading.tracker}",
        "unsearched": "no tracker could be searched",
    }[reading.upstream]


def _runs(outcomes: Mapping[str, Message], findings: Numbered) -> str:
    rows = []
    for name, outcome in outcomes.items():
        built_in, ran = BUILT_INS[name], [result for result in outcome["checks"] if result["status"] != "skipped"]
        linkages = [linkage for linkage in outcome["linkages"] if not linkage.startswith("metric")]
        right, left_out = (sum(result[key] for result in outcome["checks"]) for key in ("inputs", "left_out"))
        has_large = any(result["id"].endswith("/large") for result in ran)
        effort = f"{outcome['effort']:g}{'' if has_large else ', no `large`'}"
        found = (f"{one.reading.standing} {_link(number)}" for number, one in findings if one.target == name)
        row = [f"`{name}`", f"{built_in.language}: {built_in.about}", outcome["version"] or "not declared"]
        row += [", ".join(linkages), effort, f"{sum(result['status'] == 'passed' for result in ran)} of {len(ran)}"]
        rows.append([*row, f"{right:,}", f"{left_out:,}", ", ".join(found) or outcome["verdict"]])
    heading = ["target", "calls", "version", "linkages", "effort", "checks passed", "inputs right", "left out"]
    return markdown_table([*heading, "result"], rows)


def _section(number: int, finding: Finding) -> Iterator[str]:
    reading, shown = finding.reading, finding.shown
    checks = dict.fromkeys(f"`{failure['check'].rpartition('/')[2]}`" for failure in finding.failures)
    yield f"### Finding {number}"
    yield f"**`{finding.target}`: {reading.title} ({reading.standing}).** {' '.join(reading.text.split())}"
    upstream = f" Upstream: {_upstream(finding)}." if reading.standing == "defect" or reading.known else ""
    yield f"Failing checks: {', '.join(checks)}.{upstream}"
    yield markdown_code("\n  ".join([f"{shown['check']}: {shown['message']}", *shown["evidence"]]))
    comment = _COMMENTS.get(shown["language"], "//>")
    printed = [f"{comment} {line}" for line in shown["output"].splitlines()[:_MOST_PRINTED]]
    yield markdown_code("\n".join(map(str.rstrip, [*shown["script"].splitlines(), *printed])), shown["language"])


def _left_out(name: str, results: Sequence[Message]) -> Iterator[str]:
    """What an adapter skips on the library's own word, and what was cut short."""
    by_note: dict[str, list[str]] = {}
    for result in results:
        if (note := result["note"]) and not note.endswith(("not declared", "is declared", "on request")):
            by_note.setdefault(note, []).append(f"`{result['id'].rpartition('/')[2]}`")
    for note, checks in by_note.items():
        names = list(dict.fromkeys(checks))
        yield f"- `{name}`, {', '.join(names) if len(names) <= 5 else f'{len(names)} checks'}: {note}."
