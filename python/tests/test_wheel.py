"""What a user who has only the wheel can run."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"

#: What each example must print: a label, and the range of the number after it.
EXPECTED = {
    "ion": ("bright", 0.4, 0.6),
    "qubit": ("excited", 0.27, 0.34),
    "vna": ("f0", 6_012_340_000, 6_012_350_000),
    "spectrum": ("peak", 122.9, 123.1),
    "mux": ("excited", 0.21, 0.29),
    "stream": ("excited", 0.21, 0.29),
    "tomography": ("state fidelity", 0.985, 1),
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_each_example_finds_what_it_simulates(script):
    printed = subprocess.check_output([sys.executable, script], text=True)
    label, least, most = EXPECTED[script.stem]
    assert least <= float(re.search(rf"^{label}: ([\d.]+)", printed, re.MULTILINE)[1]) <= most


def test_the_code_in_the_manual_runs():
    page = (EXAMPLES.parents[1] / "docs/python.md").read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    assert "dond" in code
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | {"HOME": os.getcwd()})
    assert Path("sweep/report.html").is_file()


def test_the_command_runs_every_demo():
    summaries = json.loads(subprocess.check_output(["qreadout", "demo", "--json"]))
    assert list(summaries) == ["ion", "qubit", "vna", "spectrum", "mux"]
    assert all(Path("out", name, "report.html").is_file() for name in summaries)


def test_another_size_says_that_it_needs_verilator():
    command = ["qreadout", "demo", "ion", "--set", "ions=3"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 1 and "verilator" in ended.stderr.lower()
