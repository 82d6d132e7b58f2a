"""Holding a device, streams, Ctrl-C, and what each ending leaves."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import qreadout

FOR_EVER = 4_000_000_000

pytestmark = pytest.mark.filterwarnings("ignore:.*state 1 only means:RuntimeWarning")


def once_measuring(instrument, action):
    """Does `action` on another thread, as soon as the instrument's call has measured something."""

    def wait():
        while not any(call._job.is_measuring for call in instrument._state.open_calls):
            time.sleep(0.02)
        time.sleep(1)
        action()

    threading.Thread(target=wait, daemon=True).start()


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


@pytest.fixture
def server():
    """A served qubit that a test may kill, and its address."""
    command = ["qreadout", "serve", "qubit", "--listen", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield process, process.stdout.readline().split()[1]
        process.terminate()


def test_a_block_holds_the_device_from_its_start_to_its_end(server):
    other = qreadout.Qubit(server[1])
    with qreadout.Qubit(server[1]) as qubit:
        with pytest.raises(ConnectionError, match="has control"):
            other.run(shots=1)
        with qubit:
            first = qubit.run(shots=5, seed=2)
        assert (qubit.run(shots=5, seed=2).iq == first.iq).all()
        assert (qubit.run(shots=5).iq != first.iq).any()
        with pytest.raises(ConnectionError, match="has control"):
            other.run(shots=1)
    assert len(other.run(shots=2).states) == len(qubit.run(shots=2).states) == 2


def test_a_block_opens_on_entry_and_follows_changed_attributes():
    qubit = qreadout.Qubit("serial:none")
    with pytest.raises(ConnectionError, match="cannot be opened"), qubit:
        pytest.fail("the block was entered")
    qubit.device = "sim"
    with qubit:
        assert qubit.run(shots=1).summary["device"] == "sim"
        qubit.parameters["bns"] = 8
        with pytest.raises(ValueError, match="bins"):
            qubit.run(shots=1)


def test_a_copy_of_an_instrument_holds_nothing():
    with qreadout.Qubit(bins=64) as qubit:
        qubit.run(shots=1)
        for other in [copy.deepcopy(qubit), pickle.loads(pickle.dumps(qubit))]:
            assert other.parameters == {"bins": 64} and other.last is None
            assert len(other.run(shots=2).states) == 2


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (qreadout.Qubit, {"points": np.random.default_rng(1).normal(size=(25_000, 2))}),
        (qreadout.Qubit, {"shots": 3000, "histogram": True}),
        (qreadout.Ion, {"shots": 40}),
        (qreadout.Mux, {"shots": 300}),
    ],
)
def test_the_batches_of_a_stream_make_up_the_run(kind, settings):
    box = kind()
    whole = box.run(seed=3, **settings)
    batches = list(box.stream(seed=3, **settings))

    assert all(0 < len(batch.states) <= 10_000 for batch in batches)
    assert box.last.summary["ended"] == "done" and "report.html" in box.last.files
    assert box.last.arrays.keys() == whole.arrays.keys()
    assert (box.last.states == batches[-1].states).all()
    for name, array in whole.arrays.items():
        parts = batches if name in batches[0].arrays else [box.last]
        assert np.array_equal(np.concatenate([part.arrays[name] for part in parts]), array)


def test_a_stream_without_rows_is_one_result():
    (result,) = qreadout.Qubit().stream(shots=50, only="counts", histogram=True)
    assert result.histogram.sum() + result.summary["outside"] == 50


def test_leaving_a_stream_frees_the_device_and_keeps_the_rows_not_yet_given(server):
    qubit = qreadout.Qubit(server[1])
    for batch in qubit.stream(shots=FOR_EVER):
        assert qubit.last is batch
        break
    assert qubit.last.summary["ended"] == "interrupted"
    kept = np.concatenate([batch.iq, qubit.last.iq])
    assert len(kept) == qubit.last.summary["shots"]
    assert (qubit.run(shots=len(kept)).iq == kept).all()

    stream = qubit.stream(shots=FOR_EVER)
    next(stream)
    stream.close()
    with qubit:
        stream = qubit.stream(shots=FOR_EVER)
        next(stream)
    assert len(qreadout.Qubit(server[1]).run(shots=1).states) == 1
    assert list(stream) == []


def test_a_stream_waits_for_a_slow_reader():
    qubit = qreadout.Qubit()
    stream = qubit.stream(shots=FOR_EVER)
    next(stream)
    time.sleep(3)
    stream.close()
    # With no bound there would be about 60. The channel holds 8, and the device a few more.
    assert len(qubit._state.last_call._job.batches) < 30


def test_a_program_can_end_with_a_stream_open():
    code = f"import qreadout; s = qreadout.Qubit().stream(shots={FOR_EVER}, threshold=0); next(s)"
    ended = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, timeout=120, check=False
    )
    assert ended.returncode == 0 and b"Error" not in ended.stderr


def test_a_stream_checks_its_settings_at_once():
    with pytest.raises(ValueError, match="'shots'"):
        qreadout.Qubit().stream(shots=-1)


def test_a_second_call_is_refused_while_a_stream_is_open():
    qubit = qreadout.Qubit()
    stream = qubit.stream(shots=FOR_EVER)
    batch = next(stream)
    for second in [qubit.run, qubit.stream, qubit.__enter__]:
        with pytest.raises(RuntimeError, match="busy with a stream"):
            second()
    assert qubit.last is batch and len(next(stream).states)
    stream.close()


def test_a_held_device_refuses_a_second_thread_and_the_blocks_end_stops_the_first():
    with ThreadPoolExecutor() as pool:
        with qreadout.Qubit() as qubit:
            first, measuring = pool.submit(qubit.run, shots=FOR_EVER), threading.Event()
            once_measuring(qubit, measuring.set)
            assert measuring.wait(120)
            with pytest.raises(RuntimeError, match="another thread"):
                qubit.run(shots=1)
        assert first.exception(120).result.summary["ended"] == "interrupted"


def test_outside_a_block_threads_may_share_a_simulated_instrument():
    qubit = qreadout.Qubit()
    with ThreadPoolExecutor() as pool:
        runs = pool.map(lambda shots: qubit.run(shots=shots), [2000, 2001, 2002])
    assert [len(run.states) for run in runs] == [2000, 2001, 2002]


@pytest.mark.parametrize("streams", [False, True])
def test_ctrl_c_keeps_the_shots_so_far(streams):
    with qreadout.Qubit() as qubit:
        once_measuring(qubit, press_ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            list(qubit.stream(shots=FOR_EVER)) if streams else qubit.run(shots=FOR_EVER)
        last = qubit.last
        assert last.summary["ended"] == "interrupted" and len(last.iq) == len(last.states)
        assert streams or 0 < len(last.iq) == last.summary["shots"]
        assert qubit.run(shots=3).summary["ended"] == "done"


@pytest.mark.parametrize("mistake", [{"shot": 1}, {"shots": -1}, {"points": [[np.nan, 0]]}])
def test_last_is_never_the_result_of_an_earlier_call(mistake):
    qubit = qreadout.Qubit()
    assert qubit.last is None and qubit.run(shots=1) is qubit.last
    with pytest.raises((TypeError, ValueError)):
        qubit.run(**mistake)
    assert qubit.last is None


@pytest.mark.parametrize("streams", [False, True])
def test_a_lost_device_is_a_connection_error_with_the_shots_so_far(server, streams):
    qubit, rows = qreadout.Qubit(server[1]), 0
    once_measuring(qubit, server[0].kill)
    with pytest.raises(ConnectionError) as raised:
        for batch in qubit.stream(shots=FOR_EVER) if streams else [qubit.run(shots=FOR_EVER)]:
            rows += len(batch.states)

    assert isinstance(raised.value, qreadout.IncompleteError) and raised.value.result is qubit.last
    assert qubit.last.summary["ended"] == "lost"
    assert qubit.last.summary["shots"] == (rows if streams else len(qubit.last.iq)) > 0


def test_no_trigger_is_a_timeout():
    mux = qreadout.Mux()
    with pytest.raises(TimeoutError, match="'timeout'"):
        mux.run(triggered=True, trigger_rate=0, timeout="20 us")
    assert mux.last.summary["ended"] == "timeout" and not mux.last.arrays


def test_a_timeout_after_some_frames_keeps_them(serve):
    np.save("frames.npy", np.ones((2, 4, 4), np.uint16))
    ion = qreadout.Ion(serve("ion", "--frames", "frames.npy")["device"])
    with pytest.raises(TimeoutError, match="2 of 5") as raised:
        ion.capture(shots=5, timeout="5 ms")
    assert isinstance(raised.value, qreadout.IncompleteError) and raised.value.result is ion.last
    assert len(ion.last.frames) == 2 and ion.last.summary["ended"] == "timeout"


@pytest.mark.parametrize(
    ("kind", "builtin"), [("timeout", TimeoutError), ("connection", ConnectionError)]
)
def test_an_early_ending_is_both_kinds_of_exception_and_can_be_pickled(kind, builtin):
    result = qreadout.Qubit().run(shots=2)
    error = qreadout._errors.exception(f"incomplete {kind}", "why", result)
    error = pickle.loads(pickle.dumps(error))
    assert isinstance(error, builtin) and isinstance(error, qreadout.IncompleteError)
    assert str(error) == "why" and (error.result.iq == result.iq).all()


def test_a_call_writes_no_file(monkeypatch):
    monkeypatch.setenv("TMPDIR", "/nonexistent")
    code = "import qreadout, tempfile; tempfile.tempdir = '/nonexistent'; v = qreadout.Vna()\n"
    code += "s = v.sweep(points=101); v.fit(s); v.fit((s.frequencies, s.s21))"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_command_saves_its_results_at_a_signal(number):
    command = [sys.executable, "-m", "qreadout", "qubit", "run", "--shots", "4e9", "--out", "run"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not any(path.stat().st_size > 1000 for path in Path().glob("run/.*/**/iq.npy")):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 128 + number
    assert qreadout.Result("run").summary["ended"] == "interrupted"
