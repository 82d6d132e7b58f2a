"""Keywords follow from the library's settings: in signatures, for mypy, and in messages."""

import ast
import inspect
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qreadout
from qreadout._settings import schema

SCRIPT = Path(__file__).parents[2] / "scripts" / "python_methods.py"

GOOD = """
from pathlib import Path
import numpy as np
import qreadout

with qreadout.Qubit("sim", bins=32, shell="axi") as qubit:
    calibration = qubit.calibrate(points=np.zeros((2, 9, 2)), if_="-50 MHz", offset=(1, 2))
    for batch in qubit.stream(shots=1e3, calibration=calibration, only="states", delay=None):
        mean: float = batch.states.mean()
    qubit.run(shots=np.int64(3), calibration=Path("calibration.toml"), histogram=True).to_xarray()
reply: str = qreadout.Ion().camera("help", timeout=2)
qreadout.Ion().capture(window=(1, 1, 4, 4), pattern="8x4", shots="10k")
sweep = qreadout.Vna().sweep(list=[1e9, 2e9], dut=(np.ones(2), np.ones(2)), delay="auto")
qreadout.Vna().fit(sweep, kind="notch")
qreadout.Spectrum().run(np.ones(9), window=np.hanning(9), trigger=0xA5)
qreadout.Spectrum().play(None, stop=True)
qreadout.Mux().demodulate("traces.npy", coefficients=[[[1, 2]]], iq_scale=1)
"""
BAD = [
    "qreadout.Vna().sweep(pionts=3)",
    "qreadout.Qubit().stream(shot=3)",
    "qreadout.Qubit(bns=3)",
    "qreadout.Qubit().run(shots=[3])",
    "qreadout.Qubit().run(only='sates')",
    "qreadout.Qubit().run(histogram='yes')",
    "qreadout.Ion().calibrate('frames.npy')",
    "qreadout.Vna().stream()",
    "qreadout.Vna().last.summary",
]


def test_the_methods_are_up_to_date():
    wanted = runpy.run_path(SCRIPT)["render"](schema())
    found = inspect.getsource(qreadout._instruments)
    is_same = ast.dump(ast.parse(wanted)) == ast.dump(ast.parse(found))
    assert is_same, "run `make python-methods`"


def test_mypy_accepts_good_calls_and_finds_each_mistake():
    Path("good.py").write_text(GOOD)
    Path("bad.py").write_text("\n".join(["import qreadout", *BAD]))
    command = [sys.executable, "-m", "mypy", "--strict", "good.py", "bad.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = set(re.findall(r"^(\S+:\d+): error", printed, re.MULTILINE))
    assert found == {f"bad.py:{line + 2}" for line in range(len(BAD))}, printed


def test_help_names_keywords_and_no_flag():
    assert not re.search(r"--[a-z]|'if'|'design\.", inspect.getsource(qreadout._instruments))
    assert qreadout.Qubit.options("run")["if_"].split()[1] in qreadout.Qubit.stream.__doc__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qreadout.Qubit().run(if_="fast"), "`fast` for 'if_'"),
        (lambda: qreadout.Qubit().run(bin_width=2), "'bin_width' needs 'histogram'"),
        (lambda: qreadout.Spectrum().run(np.ones(64)), r"Spectrum\(bins=64\)"),
        (lambda: qreadout.Spectrum().run(window="han"), "'window'|han"),
        (lambda: qreadout.Mux().calibrate([[1], [1, 2]], labels=[0]), "^traces: "),
    ],
)
def test_an_error_names_keywords(call, message):
    with pytest.raises(ValueError, match=message) as raised:
        call()
    assert "--" not in str(raised.value)


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="did you mean 'points'"):
        qreadout.Vna().sweep(pionts=3)


def test_a_warning_names_keywords_also_in_the_summary():
    with pytest.warns(RuntimeWarning, match="'power_stop' has no effect") as warned:
        sweep = qreadout.Vna().sweep(start=6e9, stop=6.1e9, points=3, power=-40, power_stop=-10)
    assert [str(warning.message) for warning in warned] == sweep.summary["warnings"]
    assert warned[0].filename == __file__


def test_a_table_may_be_records_or_objects():
    frames, rows = np.arange(24).reshape(2, 3, 4), [(1, 1, 1), (2, 2, 2)]
    records = np.array(rows, dtype=[("x", int), ("y", int), ("ion", int)])
    for mask in [records, np.array(rows, dtype=object)]:
        run = qreadout.Ion().run(frames, mask=mask, thresholds=[1, 1])
        assert run.counts.tolist() == [[0, 5], [12, 17]]
