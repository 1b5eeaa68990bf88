"""Help pages, and the advice in errors."""

import re
from pathlib import Path

import pytest

from hacproof.cli import main

COMMANDS = {name: main.command_named(name) for name in main.COMMANDS}
PAGES = [[name] for name in COMMANDS]
PAGES += [[name, inner] for name, group in COMMANDS.items() for inner in getattr(group, "commands", ())]


def test_every_summary_is_whole(run):
    page = "".join(run("--help").out.split())
    for name, command in COMMANDS.items():
        summary = " ".join(command.help.split("\n\n")[0].split())
        assert (name + summary).replace(" ", "") in page


@pytest.mark.parametrize("words", PAGES, ids=" ".join)
def test_a_page_lists_every_option_and_no_python_type(run, words):
    page, command = run(*words, "--help").out, COMMANDS[words[0]]
    for parameter in (command.commands[words[1]] if words[1:] else command).params:
        assert all(flag in page for flag in parameter.opts if flag.startswith("-"))
    assert not re.search(r"<(str|int|float|path|list)|\{[A-Z]|x>=|[a-z]\.\.\.$", page, re.MULTILINE)


def test_the_common_options_come_first(run):
    page = run("verify", "--help").out
    places = ["\nOptions:", "--method", "--constraint", "--html", "\nHow the result", "--precision", "\nHow the files"]
    assert [page.index(word) for word in places] == sorted(page.index(word) for word in places)


def test_an_error_suggests_only_options_that_its_command_has(save, run):
    save("1,2,3,4\n5,6,7,8\n")
    assert "give --kind points" in run("cluster", "data.csv", "--kind", "similarity").err
    refused = run("simulate", "data.csv")
    assert refused.status == 2 and refused.err.endswith("so it is not a square matrix\n")


def test_a_misspelt_command_is_offered_the_right_one(run):
    refused = run("verfy")
    assert refused.status == 2 and "'verify'" in refused.err


def test_what_a_result_declares_is_said_once(save, run):
    save("0\n1\n5\n")
    run("cluster", "data.csv", "--method", "single", "--format", "json", "-o", "tree.json")
    for command in ("verify", "inspect", "ties"):
        assert run(command, "data.csv", "tree.json").out.count("taken from the result: method='single'") == 1
        run(command, "data.csv", "tree.json", "--html", "page.html")
        assert Path("page.html").read_text("utf-8").count("taken from the result") == 1
    save("0\n4\n5\n")
    refused = run("report", "data.csv", "tree.json")
    assert (refused.status, refused.out.count("taken from the result")) == (1, 1)
