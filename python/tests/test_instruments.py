"""Arrays in and out, exceptions, threads and Ctrl-C."""

import os
import pickle
import signal
import threading

import numpy as np
import pytest

import qreadout

rng = np.random.default_rng(1)
FOR_EVER = 4_000_000_000


def test_ion_counts_are_the_weighted_sums_of_any_array():
    frames = np.asfortranarray(rng.integers(0, 4000, (5, 3, 4)))
    mask = [[1, 1, 1, 2], [4, 3, 1, -1], [2, 2, 2, 1]]
    run = qreadout.Ion().run(frames, mask=mask, thresholds=np.array([2000.0, 2000.0]))

    counts = np.column_stack([2 * frames[:, 0, 0] - frames[:, 2, 3], frames[:, 1, 1]])
    assert run.counts.dtype == np.int64 and (run.counts == counts).all()
    assert (run.states == (counts > 2000)).all()


def test_qubit_demodulates_at_a_negative_if():
    tone = 1000 * np.exp(-2j * np.pi * 50e6 * np.arange(100) / 500e6)
    traces = np.round([tone, -tone])
    run = qreadout.Qubit().run(traces=traces, rate="500 MHz", if_=-50e6, offset=(0, 0), threshold=0)
    assert np.allclose(run.iq, [[1000, 0], [-1000, 0]], atol=1) and list(run.states) == [1, 0]


def test_vna_sweeps_and_fits_arrays_and_a_saved_result_loads_again():
    hz = np.linspace(4.999e9, 5.001e9, 201)
    s21 = 1 - 0.6 / (1 + 2j * 2e4 * (hz / 5e9 - 1))
    vna = qreadout.Vna()
    vna.sweep(dut=(hz, s21)).save("sweep")

    sweep = pickle.loads(pickle.dumps(qreadout.Result("sweep")))
    assert (sweep.frequencies == hz).all() and abs(sweep.s21 - s21).max() < 2e-4
    for trace in [sweep, (hz, s21), "sweep/sweep.s2p"]:
        assert vna.fit(trace).summary["q_loaded"] == pytest.approx(2e4, rel=1e-3)


def test_spectrum_takes_a_window_of_weights():
    samples, window = rng.integers(-2000, 2000, 8192), np.hanning(8192)
    power = qreadout.Spectrum().run(samples, window=window).power
    expected = abs(np.fft.fft(samples * window)) ** 2
    assert abs(power - expected).max() < 0.01 * expected.mean()


def test_mux_demodulates_by_the_integer_formula():
    traces, weights = rng.integers(-127, 127, (3, 64)), rng.integers(-127, 127, (2, 64, 2))
    iq = qreadout.Mux().demodulate(traces, coefficients=weights).iq
    assert (iq == np.einsum("sn,qnp->sqp", traces, weights) >> 8).all()


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: qreadout.Vna().sweep(ifbw="fast"), ValueError, "fast"),
        (lambda: qreadout.Vna().sweep(bandwidth=1), TypeError, "no option 'bandwidth'"),
        (lambda: qreadout.Vna().sweep(log="no"), TypeError, "True or False"),
        (lambda: qreadout.Vna().fit("none.s2p"), FileNotFoundError, "none.s2p"),
        (lambda: qreadout.Vna().fit(np.ones(9)), ValueError, "two arrays"),
        (lambda: qreadout.Ion(ins=3).run(), ValueError, "ions"),
        (lambda: qreadout.Qubit().run(points=[[np.nan, 0]]), ValueError, "^points: "),
        (lambda: qreadout.Qubit("serial:none").run(), ConnectionError, "cannot be opened"),
        (lambda: qreadout.Ion().run(pattern="4x4", gate=True), ValueError, "no mask"),
        (lambda: qreadout.Vna().sweep(points=3).counts, AttributeError, "s21"),
    ],
)
def test_a_mistake_is_an_ordinary_exception(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_an_incomplete_result_comes_with_its_exception():
    hz = np.linspace(1e9, 2e9, 50)
    with pytest.raises(qreadout.IncompleteError, match="resonance") as raised:
        qreadout.Vna().fit((hz, 1 + 1e-3 * rng.normal(size=50)))
    assert raised.value.result.summary["resonance"] is False


def test_a_saved_result_is_not_mixed_with_an_earlier_one():
    qreadout.Qubit().run(shots=9, histogram=True).save("run")
    with pytest.raises(FileExistsError, match="histogram"):
        qreadout.Qubit().run(shots=3).save("run")
    assert len(qreadout.Result("run").states) == 9


def test_a_warning_is_a_python_warning():
    with pytest.warns(RuntimeWarning, match="state 1 only means"):
        qreadout.Qubit().run(points=[[1, 2], [-1, 2]])


def test_another_thread_runs_during_a_call_and_ctrl_c_ends_it_and_frees_the_server(serve):
    for device in ["sim", serve("qubit")["device"]]:
        # The timer's thread can send the signal only if the call has released the GIL.
        threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            qreadout.Qubit(device).run(shots=FOR_EVER, only="counts")
        assert qreadout.Qubit(device).run(shots=3).states.shape == (3,)
