"""Each exported template builds as its first lines say, passes, and fails once it is spoiled."""

import re
import shutil
import subprocess

import pytest

from hacproof.conformance import check

pytestmark = pytest.mark.thorough

TEMPLATES = {"Target.java": "Math.max", "target.cpp": "std::max", "target.rs": "x.max"}


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_builds_and_speaks_the_protocol(name, exported, tmp_path, monkeypatch):
    text = (exported / name).read_text()
    build, command = re.search(r'^//   (.*) && hacproof check "?([^"\n]*)', text, re.MULTILINE).groups()
    if not shutil.which(build.split()[0]):
        pytest.skip(f"{build.split()[0]} is not installed")
    assert text.count(TEMPLATES[name]) == 1
    (tmp_path / name).write_text(text.replace(TEMPLATES[name], TEMPLATES[name].replace("max", "min")))
    monkeypatch.chdir(tmp_path)
    subprocess.run([word for word in build.split() if not word.startswith("-O")], check=True)
    parts = check(command, only=["chains", "small_scale", "large_scale"], effort=0.2).by_linkage()
    assert (parts["single"].counts["passed"], parts["complete"].counts["failed"]) == (3, 3)


def test_the_workflow_uses_only_what_is_exported_and_flags_that_exist(exported):
    from hacproof.cli.main import command_named

    steps = pytest.importorskip("yaml").safe_load((exported / "github-actions.yml").read_text())["jobs"]["check"][
        "steps"
    ]
    commands = " ; ".join(step.get("run", "") for step in steps)
    flags = {flag for option in command_named("check").params for flag in option.opts}
    assert {"--junit", "--bug-report"} == set(re.findall(r"--[\w-]+", commands)) <= flags
    assert all((exported / name).exists() for name in re.findall(r"conformance/(\S+)", commands))
