"""Each parser gives the right value on what it should read, and a value or a clear error on anything else."""

import contextlib
import csv
import io
import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hacproof import InputError
from hacproof.io import load_problem, load_result
from hacproof.io.source import Source
from hacproof.io.text.cells import joined, split
from hacproof.io.text.numerals import read_numbers
from hacproof.model.expressions import parse_number, parse_rounded
from hacproof.model.numbers import to_float

decimals = st.from_regex(r"[+-]?([0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,9})([eE][+-]?[0-9]{1,2})?", fullmatch=True)


@given(st.lists(decimals, min_size=1, max_size=6), st.sampled_from(["point", "comma"]))
def test_decimals_agree_with_pythons_fractions(tokens, mark):
    spelled = [token.replace(".", ",") if mark == "comma" else token for token in tokens]
    numbers = read_numbers(split(joined([spelled]), Source("", b"")).row(0), mark)
    assert numbers.exact().tolist() == [Fraction(token) for token in tokens]
    assert numbers.floats.tolist() == [float(token) for token in tokens]


def _combined(operands):
    def apply(left, operator, right):
        value = {"+": left[1] + right[1], "*": left[1] * right[1], "/": left[1] / right[1]}[operator]
        return f"({left[0]} {operator} {right[0]})", value

    return st.builds(apply, operands, st.sampled_from("+*/"), operands) | operands.map(
        lambda operand: (f"sqrt({operand[0]})", math.sqrt(operand[1]))
    )


@settings(max_examples=60)
@given(st.recursive(st.integers(1, 30).map(lambda whole: (str(whole), whole)), _combined, max_leaves=5))
def test_expressions_agree_with_floats(expression):
    text, value = expression
    assert float(parse_rounded(text)) == pytest.approx(value, rel=1e-12)
    try:
        assert to_float(parse_number(text)) == pytest.approx(value, rel=1e-12)
    except InputError as error:
        assert "limit" in str(error)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"0129.e+-*/^() x\u0663", "sqrt(", "**", "1e1400", "(1/2)"]), max_size=12).map("".join)
)
def test_any_expression_is_a_value_or_an_error(text):
    for parse in (parse_number, parse_rounded):
        with contextlib.suppress(InputError):
            assert not math.isnan(to_float(parse(text)))


@settings(max_examples=150)
@given(st.data())
def test_a_written_table_reads_back(tmp_path_factory, data):
    width, delimiter = data.draw(st.integers(1, 4)), data.draw(st.sampled_from(",;\t "))
    hundredths = data.draw(st.lists(st.lists(st.integers(-(10**6), 10**6), min_size=width, max_size=width), min_size=1))
    names = st.from_regex(r"p[a-zé,;\"']{0,3}( [0-9a-z])?", fullmatch=True)
    labels = data.draw(st.none() | st.lists(names, min_size=len(hundredths), max_size=len(hundredths)))
    mark = data.draw(st.sampled_from(".,")) if delimiter in ";\t" and width > 1 else "."
    rows = [[f"{value / 100:.2f}".replace(".", mark) for value in row] for row in hundredths]
    if labels:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if data.draw(st.booleans()):
        rows.insert(0, [f"v{column}" for column in range(len(rows[0]))])
    text = io.StringIO()
    quoting = data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "table"
    path.write_bytes(text.getvalue().encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))))
    problem = load_problem(path, kind="points")
    assert (problem.data.values.exact() * 100).tolist() == hundredths
    assert problem.labels == (labels and tuple(labels))


def _binary(save, array):
    content = io.BytesIO()
    save(content, array)
    return content.getvalue()


THREE = "n,x\nA,0\nB,1\nC,5\n"
SAMPLES = {
    "points": [THREE, '"a";"b"\n"1";1,5;2\n"2";3;4\n', "Title\n\n1 2\n3 4\n"],
    "matrix": [",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n", "A\nB 1\nC 2 3\n", "3\nA 0 1 2\nB 1 0 3\nC 2 3 0\n", "1\n2\n3\n"],
    "triplets": ["1\t1\t5\n1\t2\t3\n2\t2\t4\n2\t7\t1\n1\t7\t2\n", "a,b,1\nb,c,2\na,c,3\n"],
    "market": [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 2\n",
        "%%MatrixMarket matrix array integer general\n2 2\n0\n1\n1\n0\n",
    ],
    "numpy": [_binary(np.save, np.eye(3)), _binary(np.savez, np.eye(3))],
    "constraint": ["from,to\n0,1\n1,2\n", "3\n1 1\n2\n2 1\n1\n3 0\n\n", "0 3 a b\nA B 1\n", "0 1 0\n1 0 1\n0 1 0\n"],
    "weights": ["1\n2\n3\n", "n,w\nC,1\nA,2\nB,3\n"],
    "result": [
        '"","merge.1","merge.2","height"\n"1",-1,-2,1\n"2",-3,1,5\n',
        "id,cluster\nA,1\nB,1\nC,2\n",
        '{"merges": [{"left": 0, "right": 1, "linkage": "1/2"}], "labels": ["A", "B", "C"]}',
    ],
}
PIECES = [piece.encode() for piece in [*',;\t "\n#-.01A\\\0é', "", "NA", "99", "1e9", "\n\n"]] + [b"\xff"]


@st.composite
def spoiled(draw, samples):
    content = draw(st.sampled_from(samples))
    content = content if isinstance(content, bytes) else content.encode()
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(st.sampled_from(PIECES)) + content[at + draw(st.sampled_from([0, 1, 1, 2, 99])) :]
    return content


def _read(role, path, kind):
    data = path.with_name("three.csv")
    data.write_text(THREE)
    if role == "result":
        return load_result(path, load_problem(data))
    return load_problem(data, **{role: path}) if role in ("constraint", "weights") else load_problem(path, kind=kind)


@pytest.mark.thorough
@pytest.mark.parametrize("role", SAMPLES)
@settings(max_examples=150)
@given(data=st.data(), kind=st.sampled_from([None, "points", "dissimilarity", "similarity"]))
def test_a_spoiled_file_is_a_value_or_a_clear_error(tmp_path_factory, role, data, kind):
    path = tmp_path_factory.getbasetemp() / "spoiled"
    path.write_bytes(data.draw(spoiled(SAMPLES[role])))
    try:
        _read(role, path, kind)
    except InputError as error:
        assert str(error).startswith(f"{path}: ")


_keys = st.sampled_from(["merge", "merges", "children", "height", "labels", "left", "right", "linkage", "size"])
_leaves = st.none() | st.booleans() | st.integers(-3, 3) | st.floats() | st.sampled_from(["A", "1/2", "NA", 10**400])


@settings(max_examples=200)
@given(st.recursive(_leaves, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(_keys, inner, max_size=3)))
def test_any_json_is_a_result_or_a_clear_error(tmp_path_factory, document):
    path = tmp_path_factory.getbasetemp() / "any.json"
    path.write_text(json.dumps(document))
    try:
        _read("result", path, None)
    except InputError as error:
        assert str(error).startswith(f"{path}: ")
