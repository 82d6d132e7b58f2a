"""PyVISA and QCoDeS, as laboratories use them."""

import json

import numpy as np
import pytest
import pyvisa
from qcodes.dataset import LinSweep, dond, initialise_or_create_database_at, new_experiment
from qcodes.instrument import Instrument
from qcodes.instrument_drivers.CopperMountain import CopperMountainM5180

import qreadout
from qreadout.qcodes import Qreadout


def resource(addresses):
    return "TCPIP0::{}::{}::SOCKET".format(*addresses["scpi"].split(":"))


@pytest.fixture(autouse=True)
def database(tmp_path):
    initialise_or_create_database_at(tmp_path / "runs.db")
    new_experiment("test", "simulated")
    yield
    Instrument.close_all()


@pytest.mark.parametrize(
    ("kind", "settings", "array"),
    [
        (qreadout.Ion, {"shots": 3}, "counts"),
        (qreadout.Qubit, {"shots": 7}, "iq"),
        (qreadout.Vna, {"points": 5}, "s21"),
        (qreadout.Spectrum, {"averages": 2, "window": "hann"}, "power"),
        (qreadout.Mux, {"shots": 2}, "iq"),
    ],
)
def test_pyvisa_sets_runs_and_fetches_what_a_local_run_gives(serve, kind, settings, array):
    options = {"read_termination": "\n", "write_termination": "\n", "timeout": 120_000}
    with pyvisa.ResourceManager("@py").open_resource(resource(serve(kind.name)), **options) as box:
        assert box.query("*IDN?").split(",")[:2] == ["qreadout", kind.name]
        for name, value in settings.items():
            assert box.query(f"CONF:{name} {value};{name}?") == str(value)
        assert box.query("INIT;*OPC?") == "1"
        shape = json.loads(f"[{box.query(f'FETC:SHAP? {array}')}]")
        text = box.query_ascii_values(f"FETC:ARR? {array}")
        binary = box.query_binary_values(f"FORM REAL,64;:FETC:ARR? {array}", "d", True)
        assert json.loads(box.query("FETC:SUMM?"))["simulated_input"]
        assert box.query("SYST:ERR?") == '0,"No error"'

    local = (kind().sweep if kind is qreadout.Vna else kind().run)(**settings).arrays[array]
    assert tuple(shape) == local.shape and text == binary
    assert text == list(local.view(float) if array == "s21" else local.ravel())


def test_the_copper_mountain_driver_gets_the_s21_of_a_measured_resonator(serve, resonator):
    path, hz, s21 = resonator
    vna = CopperMountainM5180("vna", resource(serve("vna", "--dut", path)), visalib="@py")
    vna.start(hz[0])
    vna.stop(hz[-1])
    vna.number_of_points(len(hz))
    vna.if_bandwidth(1e5)
    vna.power(-30)

    decibels, phase = vna.s21()
    measured = 10 ** (decibels / 20) * np.exp(1j * phase)
    even = np.linspace(hz[0], hz[-1], len(hz))
    assert abs(measured - np.interp(even, hz, s21)).max() < 2e-4 * abs(s21).max()

    read = vna.snapshot(update=True)["parameters"]
    assert read["power"]["value"] == -30 and read["span"]["value"] == hz[-1] - hz[0]
    assert vna.ask("SYST:ERR?") == '0,"No error"'
    assert len(vna.s11()[0]) == 0 and vna.ask("SYST:ERR?").startswith("-224")


def test_a_power_sweep_of_a_measured_resonator_lands_in_a_data_set(resonator):
    path, hz, s21 = resonator
    vna = Qreadout("vna", qreadout.Vna(), dut=path)
    data, _, _ = dond(LinSweep(vna.power, -40, -20, 2), vna.s21, do_plot=False)

    saved = data.get_parameter_data()["vna_s21"]
    assert list(saved["vna_power"][:, 0]) == [-40, -20]
    assert np.allclose(saved["vna_frequency_axis"], hz, rtol=1e-12)
    assert abs(saved["vna_s21"] - s21).max() < 2e-4 * abs(s21).max()


@pytest.mark.parametrize(
    ("kind", "given", "sweep", "measured", "length"),
    [
        (qreadout.Qubit, {"points": [[1, 0], [3, 0]]}, ("threshold", 0, 4), "populations", 2),
        (qreadout.Mux, {"shots": 4}, ("excited", 0, 1), "excited_fraction", 16),
        (qreadout.Spectrum, {}, ("averages", 1, 2), "power", 8192),
        (qreadout.Ion, {}, ("shots", 2, 5), "bright_fraction", 60),
    ],
)
def test_a_setting_of_every_other_instrument_can_be_swept(kind, given, sweep, measured, length):
    box = Qreadout("box", kind(), **given)
    axis = LinSweep(box.parameters[sweep[0]], *sweep[1:], 2)
    data, _, _ = dond(axis, box.parameters[measured], do_plot=False)

    first, second = data.get_parameter_data()[f"box_{measured}"][f"box_{measured}"]
    assert len(first) == length and (first != second).any()


def test_a_number_of_the_summary_can_be_a_parameter():
    vna = Qreadout("vna", qreadout.Vna(), fit=True, points=101)
    vna.add_summary("f0_hz", "Hz")
    assert vna.f0_hz() == pytest.approx(6.012345e9, abs=1e3)
    assert vna.f0_hz() != vna.f0_hz()

    vna.fit(False)
    with pytest.raises(KeyError, match="fit=True"):
        vna.f0_hz()
    with pytest.raises(TypeError, match="pionts"):
        Qreadout("other", qreadout.Vna(), pionts=3)


def test_repeats_get_new_noise_without_a_seed_among_their_settings(serve):
    # The keyword would give a warning on a board, where a seed has no effect.
    class Watched(qreadout.Qubit):
        def run(self, **settings):
            assert settings["seed"] is None
            return super().run(**settings)

    box = Qreadout("box", Watched(serve("qubit")["device"]), shots=5, threshold=0)
    assert (box.acquire().iq != box.acquire().iq).any()
