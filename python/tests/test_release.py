"""What release 0.1.0 offers. A later version may add to it, and must pass these tests unchanged."""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import qcodes.instrument

import qreadout
from qreadout.qcodes import Qreadout

TESTS = Path(__file__).parents[2] / "tests"
STORED = TESTS / "formats" / "1"

#: Each method's arguments that may be given by position or by name, and its named keywords.
METHODS = {
    "Ion.calibrate": ("frames", "ions labels"),
    "Ion.run": ("frames", "calibration mask thresholds shots"),
    "Ion.capture": ("", "shots"),
    "Ion.camera": ("line", ""),
    "Qubit.calibrate": ("", "points traces labels"),
    "Qubit.run": ("", "points traces calibration shots histogram"),
    "Qubit.capture": ("", "shots averages"),
    "Vna.sweep": ("", "start stop points ifbw dut"),
    "Vna.fit": ("trace", ""),
    "Vna.analyse": ("", "span"),
    "Spectrum.run": ("samples", "rate averages window"),
    "Spectrum.sinad": ("samples", "rate"),
    "Spectrum.capture": ("", "samples"),
    "Spectrum.play": ("waveform", ""),
    "Mux.demodulate": ("traces", "coefficients calibration"),
    "Mux.calibrate": ("traces", "labels"),
    "Mux.run": ("sequence", "calibration shots"),
    "Mux.capture": ("sequence", "shots"),
}

# These runs are too short to be free of advice.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
rng = np.random.default_rng(1)


def released_options(instrument, command):
    """Each keyword of a command, with the kind of value that it takes."""
    table = (TESTS / "release" / "settings.txt").read_text()
    lines = table.split(f"\n{instrument} {command}\n")[1].splitlines()
    options = {}
    for line in lines:
        if not line.startswith(" "):
            break
        for name, _, kind in (word.partition("=") for word in line.split() if ":" not in word):
            options["if_" if name == "if" else name.replace("-", "_")] = kind
    return options


def test_the_package_keeps_its_names():
    names = {"IncompleteError", "Instrument", "Ion", "Mux", "Qubit", "Result", "Spectrum", "Vna"}
    assert names | {"__version__"} <= set(qreadout.__all__)
    assert Path(qreadout.__file__).with_name("py.typed").is_file()
    printed = subprocess.check_output([sys.executable, "-m", "qreadout", "--version"], text=True)
    assert qreadout.__version__ in printed


@pytest.mark.parametrize("name", ["Ion", "Qubit", "Vna", "Spectrum", "Mux"])
def test_a_class_takes_a_device_a_design_and_parameters_and_opens_nothing(name):
    kind = getattr(qreadout, name)
    assert issubclass(kind, qreadout.Instrument) and kind.name == name.lower()
    assert (kind().device, kind().design, kind().parameters) == ("sim", None, {})
    for box in [kind("serial:none", design="a.toml", n=3), kind(device="serial:none", n=3)]:
        assert (box.device, box.parameters) == ("serial:none", {"n": 3})
    assert kind(design="a.toml").design == "a.toml"


@pytest.mark.parametrize("method", METHODS)
def test_a_method_keeps_its_arguments_and_options(method):
    name, command = method.split(".")
    box = getattr(qreadout, name)()
    positional, keywords = (names.split() for names in METHODS[method])
    released = released_options(box.name, command)

    signature = inspect.signature(getattr(box, command))
    assert list(signature.parameters)[: len(positional)] == positional
    assert set(keywords) <= set(signature.parameters)
    signature.bind(*positional, **dict.fromkeys([*keywords, *released]))
    signature.bind(**dict.fromkeys([*positional, *keywords]))

    options = type(box).options(command)
    assert released.keys() <= options.keys()
    assert all(isinstance(text, str) for text in options.values())


def test_ion_calibrates_from_its_own_frames():
    ion = qreadout.Ion()
    frames = ion.capture(shots=60).frames
    calibration = ion.calibrate(frames, ions=60)
    assert ion.run(frames[:2], calibration=calibration).states.shape == (2, 60)
    assert ion.capture(pattern="8x4", window=(2, 2, 4, 2), gate=False).frames.shape == (1, 2, 4)
    assert isinstance(ion.camera("help", line_end="cr", timeout="2 s"), str)


def test_qubit_takes_a_calibration_as_a_result_a_path_or_a_text():
    qubit, labels = qreadout.Qubit(), np.arange(40) % 2
    points = rng.normal(size=(40, 2)) + 50 * labels[:, None]
    calibration = qubit.calibrate(points=points, labels=labels)
    calibration.save(Path("cal"))
    for given in [calibration, Path("cal/calibration.toml"), "cal/calibration.toml"]:
        assert (qubit.run(points=points, calibration=given).states == labels).all()

    # A sweep gives even a count as a float, and None leaves an option out.
    capture = qubit.capture(shots=2.0, averages=np.int64(2), length=200e-9, delay=None)
    assert capture.traces.shape == (2, 100, 2) and capture.trace.shape == (100, 2)


def test_vna_takes_lists_sweeps_and_quantities():
    vna = qreadout.Vna(design=STORED / "vna.design.toml", samples_per_clock=1, sample_bits=14)
    through = vna.sweep(start="6.011 GHz", stop=6.013e9, points=3, power=-30, ifbw=1e5)
    sweep = vna.sweep(list=[6.011e9, 6.013e9], dut=through, through=through)
    assert list(sweep.frequencies) == [6.011e9, 6.013e9] and np.allclose(sweep.s21, 1, atol=0.05)
    assert vna.analyse(span="100 kHz", bins=64, averages=1, if_=7.8125e6).spectra.shape[0] == 2


def test_spectrum_measures_captures_and_plays():
    spectrum = qreadout.Spectrum()
    tone = np.round(1500 * np.sin(0.3 * np.arange(8192)))
    assert spectrum.sinad(tone, rate=1e9).summary["tone_hz"] == pytest.approx(0.3e9 / (2 * np.pi))
    assert spectrum.run(averages=1, window="hann", mix="quarter").power.shape == (8192,)
    assert spectrum.capture(samples=64).samples.shape == (64,)
    assert list(spectrum.play([100] * 16).waveform) == [100] * 16
    assert isinstance(spectrum.play(None, stop=True), qreadout.Result)


def test_mux_calibrates_from_its_own_traces():
    mux, sequence = qreadout.Mux(), STORED / "mux.sequence.toml"
    capture = mux.capture(sequence, shots=100)
    calibration = mux.calibrate(capture.traces, labels=capture.labels)
    assert mux.demodulate(capture.traces[:3], calibration=calibration).states.shape == (3, 1)
    assert mux.run(sequence, calibration=calibration, shots=2).iq.shape == (10, 1, 2)


def test_a_stored_result_opens_and_is_saved_as_it_was():
    folder = STORED / "results"
    result = qreadout.Result(folder)
    assert result.summary == json.loads((folder / "summary.json").read_bytes())
    assert result.arrays.keys() == {"flags", "histogram", "iq", "iq_raw", "states"}
    assert result.files["report.html"] == (folder / "report.html").read_bytes()
    assert result.iq is result.arrays["iq"] and "iq" in dir(result)
    assert result.histogram.sum() + result.summary["outside"] == len(result.states) == 8

    result.save("copy")
    copy = qreadout.Result(folder="copy")
    assert copy.summary == result.summary and (copy.iq == result.iq).all()


def test_a_new_result_has_its_files_as_bytes_and_arrays_that_can_be_changed():
    result = qreadout.Vna().sweep(points=3)
    assert json.loads(result.files["summary.json"]) == result.summary
    assert all(isinstance(result.files[name], bytes) for name in ["report.html", "sweep.s2p"])
    assert result.s21.dtype == np.complex128 and result.s21.flags.writeable


def test_an_incomplete_error_is_a_runtime_error_that_keeps_its_result():
    error = qreadout.IncompleteError("lost", qreadout.Result(STORED / "results"))
    error = pickle.loads(pickle.dumps(error))
    assert isinstance(error, RuntimeError) and str(error) == "lost" and len(error.result.iq) == 8


@pytest.mark.parametrize(
    ("name", "given", "measured", "axis", "units"),
    [
        ("Ion", {"shots": 2}, "bright_fraction", "ion", {"timeout": "s"}),
        ("Qubit", {"shots": 2}, "populations", "state", {"if_": "Hz", "delay": "s"}),
        ("Vna", {"points": 3}, "s21", "frequency_axis", {"start": "Hz", "power": "dBm"}),
        ("Spectrum", {"averages": 1}, "power", "frequency_axis", {"power": "code²"}),
        ("Mux", {"shots": 1}, "excited_fraction", "qubit", {"limit": "s"}),
    ],
)
def test_the_qcodes_instrument_keeps_its_parameters(request, name, given, measured, axis, units):
    request.addfinalizer(qcodes.instrument.Instrument.close_all)
    instrument = getattr(qreadout, name)()
    box = Qreadout(name="box", instrument=instrument, **given)

    released = released_options(instrument.name, "sweep" if name == "Vna" else "run")
    for keyword in (keyword for keyword, kind in released.items() if kind != "FILE"):
        assert ("log_option" if keyword == "log" else keyword) in box.parameters
    assert {key: box.parameters[key].get() for key in given} == given
    assert {key: box.parameters[key].unit for key in units} == units
    assert box.parameters[measured].setpoints == (box.parameters[axis],)
    assert box.get_idn() == {
        "vendor": "qreadout",
        "model": instrument.name,
        "serial": "sim",
        "firmware": qreadout.__version__,
    }

    assert isinstance(box.acquire(), qreadout.Result)
    points = box.parameters[axis].get()
    assert (np.diff(points) > 0).all()
    assert axis == "frequency_axis" or points[0] == (1 if name == "Ion" else 0)
