"""Saving and loading results, xarray, and notebooks."""

import html
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import qreadout

RELEASED = Path(__file__).parents[2] / "tests" / "formats" / "1" / "results"


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir() if not path.name.startswith("."))


def test_arrays_can_be_changed_and_outlive_their_result():
    iq = qreadout.Qubit().run(shots=100, threshold=0).iq
    again = qreadout.Qubit().run(shots=100, threshold=0).iq
    iq *= 2
    assert iq.flags.aligned and (iq == 2 * again).all()


@pytest.mark.filterwarnings("error")
def test_saving_again_replaces_the_result_and_leaves_your_own_files():
    Path("out").mkdir()
    np.save("out/mine.npy", [1])
    first, second = (qreadout.Vna().sweep(points=points) for points in (3, 5))
    for result in [first, first, second, second]:
        result.save("out")
    qreadout.Result("out").save("out")

    assert names("out") == sorted(["mine.npy", *second.files, *map("{}.npy".format, second.arrays)])
    loaded = qreadout.Result("out")
    assert len(loaded.s21) == 5 and loaded.files.keys() == second.files.keys()


@pytest.mark.parametrize("is_edited_result", [False, True])
def test_your_own_file_of_a_results_name_moves_aside_with_a_warning(is_edited_result):
    Path("out").mkdir()
    if is_edited_result:
        qreadout.Vna().sweep(points=5).save("out")
    Path("out/sweep.s2p").write_text("mine")
    with pytest.warns(RuntimeWarning, match="your own sweep.s2p") as warned:
        qreadout.Vna().sweep(points=3).save("out")
    assert [path.read_text() for path in Path("out").glob("*/sweep.s2p")] == ["mine"]
    assert warned[0].filename == __file__


def test_a_result_does_not_replace_its_own_input(monkeypatch):
    qreadout.Vna().sweep(points=5).save("out")
    before = {path: path.read_bytes() for path in Path("out").resolve().iterdir()}
    result = qreadout.Vna().sweep(dut="out/sweep.s2p")
    monkeypatch.chdir("out")
    with pytest.raises(FileExistsError, match="sweep.s2p.*input"):
        result.save(".")
    assert {path: path.read_bytes() for path in Path.cwd().iterdir()} == before


def test_a_calibration_stays_when_a_run_is_saved_beside_it():
    qubit, points = (
        qreadout.Qubit(),
        np.random.default_rng(1).normal([[[0]], [[9]]], 1, (2, 500, 2)),
    )
    calibration = qubit.calibrate(points=points)
    calibration.save("out")
    qubit.run(points=points, calibration=calibration).save("out")
    assert Path("out/calibration.toml").read_bytes() == calibration.files["calibration.toml"]


def test_a_folder_of_the_command_loads_without_its_hidden_files():
    subprocess.run(["qreadout", "vna", "sweep", "--points", "3", "--out", "out"], check=True)
    Path("out/._s21.npy").write_text("from a Mac")
    loaded, direct = qreadout.Result("out"), qreadout.Vna().sweep(points=3)
    assert loaded.files.keys() == direct.files.keys()
    xarray.testing.assert_equal(loaded.to_xarray(), direct.to_xarray())


def test_xarray_gets_axes_as_coordinates_with_units():
    sweep = qreadout.Vna().sweep(points=5)
    data = sweep.to_xarray()
    assert data.s21.dims == ("frequencies",) and data.frequencies.attrs["units"] == "Hz"
    assert "frequencies" in data.coords and (data.frequencies == sweep.frequencies).all()

    data = qreadout.Qubit().run(shots=3, threshold=0).to_xarray()
    assert list(data.quadrature) == ["I", "Q"] and list(data.shot) == [0, 1, 2]
    assert list(qreadout.Ion().run(shots=2).to_xarray().ion[:2]) == [1, 2]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda: qreadout.Ion().capture(shots=2),
        lambda: qreadout.Qubit().run(shots=9, histogram=True),
        lambda: qreadout.Qubit().capture(shots=2),
        lambda: qreadout.Vna().sweep(frequency=6e9, points=3),
        lambda: qreadout.Vna().analyse(bins=64, averages=1),
        lambda: qreadout.Spectrum().run(averages=25, shots=2),
        lambda: qreadout.Mux().run(shots=3),
        lambda: qreadout.Mux().capture(shots=3),
    ],
)
def test_every_array_has_named_axes_and_a_unit(call):
    result = call()
    data = result.to_xarray()
    for name, labels in result.summary["arrays"].items():
        assert list(data[name].dims) == labels["dims"] and data[name].units == labels["unit"]
    assert all("units" in data.coords[dim].attrs for dim in data.dims)
    assert data.attrs["simulated_input"] == 1


def test_the_shots_of_a_stream_are_numbered_through():
    qubit, settings = qreadout.Qubit(), {"points": np.ones((10_500, 2)), "threshold": 0}
    joined = xarray.concat([batch.to_xarray() for batch in qubit.stream(**settings)], "shot")
    xarray.testing.assert_equal(joined, qubit.run(**settings).to_xarray())


def test_a_result_without_labels_still_converts():
    result = qreadout.Result(RELEASED)
    data = result.to_xarray()
    assert data.keys() == result.arrays.keys() and (data.iq.values == result.iq).all()


def test_only_to_xarray_needs_xarray():
    code = "import sys; sys.modules['xarray'] = None; import qreadout\n"
    code += "qreadout.Vna().sweep(points=3).to_xarray()"
    ended = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False
    )
    assert "pip install xarray" in ended.stderr


def test_a_notebook_gets_the_report_in_a_sandbox():
    result = qreadout.Vna().sweep(points=3)
    frame = re.fullmatch(
        r'<iframe sandbox="" [^<>]*srcdoc="([^"<>]*)"></iframe>', result._repr_html_()
    )
    assert html.unescape(frame[1]).encode() == result.files["report.html"]
