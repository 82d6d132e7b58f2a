"""The instruments' classes. `make python-methods` writes this file, so do not edit it."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Literal

from ._result import Result
from ._runner import Instrument, experiment
from ._settings import (
    Calibration,
    Count,
    Data,
    File,
    Number,
    Numbers,
    Quantity,
    Switch,
    Text,
    Trace,
)


class Ion(Instrument):
    """Reads the states of ions or atoms from camera frames.

    A `with` block holds the device until it ends. Parameters other than the defaults need Verilator
    to be simulated.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        ions: The most ions in a mask. It must be a whole number from 1 to 1024.
        mask_depth: The most entries in a mask; an entry is one pixel of one ion. It must be a whole
            number from 1 to 65536.
        pixel_bits: The bits in a pixel. It must be a whole number from 8 to 16.
        pixels_per_clock: The neighbouring pixels that the camera sends in one clock. It must be 1
            or 2.
        weight_bits: The bits in a signed weight. It must be a whole number from 2 to 16.
        overlap: The most ions that share a pixel. It must be a whole number from 1 to 4.
    """

    name = "ion"

    if TYPE_CHECKING:

        def __init__(
            self,
            device: str = "sim",
            *,
            design: File | None = None,
            ions: int = 100,
            mask_depth: int = 4096,
            pixel_bits: int = 16,
            pixels_per_clock: int = 1,
            weight_bits: int = 8,
            overlap: int = 1,
        ) -> None: ...

    @experiment
    def calibrate(
        self, frames: Data, *, ions: Count, labels: Data | None = None, seed: Count | None = None
    ) -> Result:
        """Finds the ions in a stack of frames, and makes their masks and thresholds.

        Args:
            frames: The frames: an NPY, TIFF, FITS or Andor ASCII file, or a folder of them
            ions: The number of ions to find
            labels: Known states as (frame, ion), 1 for bright, in the order of the positions found
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("calibrate", locals())

    @experiment
    def run(
        self,
        frames: Data | None = None,
        *,
        shots: Count | None = None,
        calibration: Calibration | None = None,
        mask: Data | None = None,
        thresholds: Data | None = None,
        image: Switch | None = False,
        link_bit_time: Count | None = None,
        gate: Switch | None = False,
        pattern: Numbers | None = None,
        timeout: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Reads each ion's state from frames, through the gateware.

        Args:
            frames: An NPY, TIFF, FITS or Andor ASCII file, or a folder of them [default: the
                device's camera]
            shots: The frames to read [default: all of 'frames', or else 100]
            calibration: The file that `ion calibrate` wrote [default: the mask that the device
                holds]
            mask: A table of x,y,ion and perhaps weight, with x, y and ion counted from 1
            thresholds: A threshold on each line, from ion 1
            image: Also captures one of the camera's frames, for the report
            link_bit_time: The data clocks in a bit of the serial link that carries the states
            gate: Takes only the frames that start while the gate pin is high
            pattern: Takes the gateware's test pattern instead of the camera; each pixel holds its
                own x
            timeout: The longest wait for a frame [default: 10 s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("run", locals())

    @experiment
    def stream(
        self,
        frames: Data | None = None,
        *,
        shots: Count | None = None,
        calibration: Calibration | None = None,
        mask: Data | None = None,
        thresholds: Data | None = None,
        image: Switch | None = False,
        link_bit_time: Count | None = None,
        gate: Switch | None = False,
        pattern: Numbers | None = None,
        timeout: Quantity | None = None,
        seed: Count | None = None,
    ) -> Generator[Result, None, None]:
        """As `run`, but yields a result for each batch of at most 10,000 shots as it arrives.

        Leaving the loop stops the run. A failure is raised after the last batch. Afterwards, `last`
        has the summary and the report of the whole run.

        Args:
            frames: An NPY, TIFF, FITS or Andor ASCII file, or a folder of them [default: the
                device's camera]
            shots: The frames to read [default: all of 'frames', or else 100]
            calibration: The file that `ion calibrate` wrote [default: the mask that the device
                holds]
            mask: A table of x,y,ion and perhaps weight, with x, y and ion counted from 1
            thresholds: A threshold on each line, from ion 1
            image: Also captures one of the camera's frames, for the report
            link_bit_time: The data clocks in a bit of the serial link that carries the states
            gate: Takes only the frames that start while the gate pin is high
            pattern: Takes the gateware's test pattern instead of the camera; each pixel holds its
                own x
            timeout: The longest wait for a frame [default: 10 s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._stream("run", locals())

    @experiment
    def capture(
        self,
        *,
        shots: Count | None = None,
        window: Numbers | None = None,
        gate: Switch | None = False,
        pattern: Numbers | None = None,
        timeout: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Saves frames from the device.

        Args:
            shots: The frames to save [default: 1]
            window: The part of each frame to save, with x and y counted from 1 [default: all of it]
            gate: Takes only the frames that start while the gate pin is high
            pattern: Takes the gateware's test pattern instead of the camera; each pixel holds its
                own x
            timeout: The longest wait for a frame [default: 10 s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("capture", locals())

    @experiment
    def camera(
        self,
        line: Text,
        *,
        baud: Count | None = None,
        line_end: Literal["cr", "lf", "crlf"] | None = None,
        until: Text | None = None,
        timeout: Quantity | None = None,
        seed: Count | None = None,
    ) -> str:
        """Sends a line to the camera and prints its reply.

        Args:
            line: The line to send
            baud: The speed of the serial line [default: 115200]
            line_end: What follows the line [default: cr]
            until: The line that ends a reply [default: OK]
            timeout: How long the camera may be silent [default: 2 s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return str(self._run("camera", locals()).summary["reply"])


class Qubit(Instrument):
    """Reads the state of a superconducting qubit from I and Q samples.

    A `with` block holds the device until it ends. Parameters other than the defaults need Verilator
    to be simulated.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        samples_per_clock: The samples of I, and of Q, that arrive in one clock. It must be a whole
            number from 1 to 16.
        sample_bits: The bits in a signed sample. It must be a whole number from 8 to 16.
        bins: The bins along each side of the histogram. It must be a whole number from 2 to 256.
        states: The most states that can be told apart. It must be 2 or 3.
        weight_depth: The clocks in the longest window that has weights. It must be a whole number
            from 2 to 16384.
        trace_depth: The clocks in the longest trace that can be captured. It must be a whole number
            from 4 to 16384.
        shell: The ports: AXI, or those of `demod_main` in a Keysight digitiser, whose sizes are
            fixed. It must be "axi" or "keysight".
    """

    name = "qubit"

    if TYPE_CHECKING:

        def __init__(
            self,
            device: str = "sim",
            *,
            design: File | None = None,
            samples_per_clock: int = 5,
            sample_bits: int = 16,
            bins: int = 64,
            states: int = 3,
            weight_depth: int = 1024,
            trace_depth: int = 1024,
            shell: Literal["axi", "keysight"] = "axi",
        ) -> None: ...

    @experiment
    def calibrate(
        self,
        *,
        points: Data | None = None,
        traces: Data | None = None,
        labels: Data | None = None,
        qubit: Text | None = None,
        no_weights: Switch | None = False,
        rate: Quantity | None = None,
        delay: Quantity | None = None,
        length: Quantity | None = None,
        if_: Quantity | None = None,
        skip: Count | None = None,
        offset: Numbers | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Fits the discriminator to labelled points or traces, and a matched filter to traces.

        Args:
            points: An array (shot, 2) or (state, shot, 2), or a table with the columns i, q and
                perhaps state
            traces: An array (shot, sample, 2), with the trigger at sample 0
            labels: The state that each shot was prepared in, as an array (shot) or a table
            qubit: The qubit to take from a table of several
            no_weights: Sums traces plainly, with no matched filter
            rate: The sample rate
            delay: The time from the trigger to the window, rounded to clocks [default: 0]
            length: The time that the window lasts, rounded to clocks [default: the rest of the
                trace]
            if_: The intermediate frequency, of either sign [default: 0]
            skip: Keeps one sample in N [default: 1]
            offset: What to take from each sample, in the input's units [default: 0]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("calibrate", locals())

    @experiment
    def run(
        self,
        *,
        points: Data | None = None,
        traces: Data | None = None,
        labels: Data | None = None,
        qubit: Text | None = None,
        shots: Count | None = None,
        calibration: Calibration | None = None,
        threshold: Number | None = None,
        only: Literal["states", "counts"] | None = None,
        histogram: Switch | None = False,
        bin_width: Numbers | None = None,
        bin_origin: Numbers | None = None,
        on_edge: Switch | None = False,
        timeout: Quantity | None = None,
        rate: Quantity | None = None,
        delay: Quantity | None = None,
        length: Quantity | None = None,
        if_: Quantity | None = None,
        skip: Count | None = None,
        offset: Numbers | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Reads the qubit's state from points or traces, through the gateware.

        Args:
            points: An array (shot, 2) or (state, shot, 2), or a table with the columns i, q and
                perhaps state
            traces: An array (shot, sample, 2), with the trigger at sample 0
            labels: The state that each shot was prepared in, as an array (shot) or a table
            qubit: The qubit to take from a table of several
            shots: The shots to read [default: all in the file, or else 1000 from the device's
                inputs]
            calibration: The file that `qubit calibrate` wrote; its window is the default
            threshold: Without a calibration, state 1 is an I above this, in the input's units
                [default: 0]
            only: Sends less than each shot's point, for high rates of shots
            histogram: Keeps a histogram of the sums on the chip
            bin_width: The width of a bin, in the units of iq_raw.npy [default: to cover the points]
            bin_origin: The histogram's lowest edges, in the units of iq_raw.npy [default: to centre
                the points]
            on_edge: Counts only a rising edge of the trigger, rather than every clock in which it
                is high
            timeout: The longest wait for a shot [default: 10 s]
            rate: The sample rate
            delay: The time from the trigger to the window, rounded to clocks [default: 0]
            length: The time that the window lasts, rounded to clocks [default: the rest of the
                trace]
            if_: The intermediate frequency, of either sign [default: 0]
            skip: Keeps one sample in N [default: 1]
            offset: What to take from each sample, in the input's units [default: 0]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("run", locals())

    @experiment
    def stream(
        self,
        *,
        points: Data | None = None,
        traces: Data | None = None,
        labels: Data | None = None,
        qubit: Text | None = None,
        shots: Count | None = None,
        calibration: Calibration | None = None,
        threshold: Number | None = None,
        only: Literal["states", "counts"] | None = None,
        histogram: Switch | None = False,
        bin_width: Numbers | None = None,
        bin_origin: Numbers | None = None,
        on_edge: Switch | None = False,
        timeout: Quantity | None = None,
        rate: Quantity | None = None,
        delay: Quantity | None = None,
        length: Quantity | None = None,
        if_: Quantity | None = None,
        skip: Count | None = None,
        offset: Numbers | None = None,
        seed: Count | None = None,
    ) -> Generator[Result, None, None]:
        """As `run`, but yields a result for each batch of at most 10,000 shots as it arrives.

        Leaving the loop stops the run. A failure is raised after the last batch. Afterwards, `last`
        has the summary and the report of the whole run.

        Args:
            points: An array (shot, 2) or (state, shot, 2), or a table with the columns i, q and
                perhaps state
            traces: An array (shot, sample, 2), with the trigger at sample 0
            labels: The state that each shot was prepared in, as an array (shot) or a table
            qubit: The qubit to take from a table of several
            shots: The shots to read [default: all in the file, or else 1000 from the device's
                inputs]
            calibration: The file that `qubit calibrate` wrote; its window is the default
            threshold: Without a calibration, state 1 is an I above this, in the input's units
                [default: 0]
            only: Sends less than each shot's point, for high rates of shots
            histogram: Keeps a histogram of the sums on the chip
            bin_width: The width of a bin, in the units of iq_raw.npy [default: to cover the points]
            bin_origin: The histogram's lowest edges, in the units of iq_raw.npy [default: to centre
                the points]
            on_edge: Counts only a rising edge of the trigger, rather than every clock in which it
                is high
            timeout: The longest wait for a shot [default: 10 s]
            rate: The sample rate
            delay: The time from the trigger to the window, rounded to clocks [default: 0]
            length: The time that the window lasts, rounded to clocks [default: the rest of the
                trace]
            if_: The intermediate frequency, of either sign [default: 0]
            skip: Keeps one sample in N [default: 1]
            offset: What to take from each sample, in the input's units [default: 0]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._stream("run", locals())

    @experiment
    def capture(
        self,
        *,
        traces: Data | None = None,
        averages: Count | None = None,
        shots: Count | None = None,
        on_edge: Switch | None = False,
        timeout: Quantity | None = None,
        rate: Quantity | None = None,
        delay: Quantity | None = None,
        length: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Saves raw traces from the device, single or averaged.

        Args:
            traces: An array (shot, sample, 2) to play [default: the device's inputs]
            averages: The shots that the chip averages into each trace [default: 1]
            shots: The traces to save [default: 1]
            on_edge: Counts only a rising edge of the trigger, rather than every clock in which it
                is high
            timeout: The longest wait for a shot [default: 60 s]
            rate: The sample rate
            delay: The time from the trigger to the window, rounded to clocks [default: 0]
            length: The time that the window lasts, rounded to clocks [default: the rest of the
                trace]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("capture", locals())


class Vna(Instrument):
    """Measures resonators with a vector network analyser.

    A `with` block holds the device until it ends. Parameters other than the defaults need Verilator
    to be simulated.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        samples_per_clock: The samples of each converter in one clock. It must be a whole number
            from 1 to 8.
        sample_bits: The bits in a signed sample of the ADCs and the DACs. It must be a whole number
            from 8 to 16.
    """

    name = "vna"

    if TYPE_CHECKING:

        def __init__(
            self,
            device: str = "sim",
            *,
            design: File | None = None,
            samples_per_clock: int = 1,
            sample_bits: int = 14,
        ) -> None: ...

    @experiment
    def sweep(
        self,
        *,
        dut: Trace | None = None,
        columns: Text | None = None,
        parameter: Text | None = None,
        ifbw: Quantity | None = None,
        averages: Count | None = None,
        if_: Quantity | None = None,
        dead_time: Quantity | None = None,
        point_time: Quantity | None = None,
        through: Trace | None = None,
        delay: Quantity | None = None,
        gain: Quantity | None = None,
        fit: Switch | None = False,
        direct: Switch | None = False,
        generator: Data | None = None,
        lo: Data | None = None,
        lo_power: Quantity | None = None,
        start: Quantity | None = None,
        stop: Quantity | None = None,
        points: Count | None = None,
        log: Switch | None = False,
        list: Data | None = None,
        frequency: Quantity | None = None,
        power: Quantity | None = None,
        power_stop: Quantity | None = None,
        noise: Number | None = None,
        unplug_ref: Switch | None = False,
        clock: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Measures S21 against frequency, power or time.

        Args:
            dut: Touchstone or a table, whose S21 the simulated bench plays in place of its
                resonator
            columns: A table's columns, such as GHz,dB,deg or Hz,linear,rad or MHz,re,im; `skip`
                passes one over
            parameter: The parameter of a Touchstone file [default: S21, or S11 for one port]
            ifbw: The IF bandwidth, 1 ÷ the summing time; lower is slower and less noisy [default:
                100kHz, or with 'direct' as much less as keeps the points apart, down to 100Hz]
            averages: Makes the sweep this often, and averages [default: 1]
            if_: The intermediate frequency [default: 7.8125MHz]
            dead_time: The wait from a trigger to the sum [default: the generators' settling time,
                or 10us]
            point_time: The time from one point to the next [default: the dead time and the sum]
            through: Divides by this sweep of a through connection
            delay: Removes a cable delay: a time, or `auto` to find it
            gain: The gain of the DUT path over the REF path, which is divided out [default: what
                makes the simulated bench fill both ADCs, or 0 on a board]
            fit: Fits the resonance too
            direct: Measures with the board's own DAC and no generators, from 100 kHz to 60 MHz
            generator: The file of the stimulus generator, on trigger 0
            lo: The file of the local oscillator, on trigger 1
            lo_power: The power of the local oscillator [default: 10]
            start: The first frequency [default: the lowest of 'dut']
            stop: The last frequency [default: the highest of 'dut']
            points: The number of points [default: those of 'dut', or 401 with 'start', 'stop' or
                'log']
            log: Spaces the frequencies logarithmically
            list: A file with a frequency on each line, in hertz unless its header gives a unit
            frequency: Stays at one frequency, and measures against time or power
            power: The power in dBm, or with 'direct' in dB of the DAC's full scale [default: -20,
                or 0]
            power_stop: Sweeps the power from 'power' to this
            noise: The rms noise at each ADC, in codes [default: 1]
            unplug_ref: Leaves the REF cable unplugged
            clock: The data clock [default: 125MHz]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("sweep", locals())

    @experiment
    def fit(
        self,
        trace: Trace,
        *,
        columns: Text | None = None,
        parameter: Text | None = None,
        kind: Literal["notch", "reflection", "transmission"] | None = None,
        start: Quantity | None = None,
        stop: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Fits a resonance, for its frequency and quality factors.

        Args:
            trace: Touchstone, or a table of the frequency and S21
            columns: A table's columns, such as GHz,dB,deg or Hz,linear,rad or MHz,re,im; `skip`
                passes one over
            parameter: The parameter of a Touchstone file [default: S21, or S11 for one port]
            kind: How the resonator is coupled [default: told from the shape]
            start: Leaves out the points below this frequency
            stop: Leaves out the points above this frequency
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("fit", locals())

    @experiment
    def analyse(
        self,
        *,
        if_: Quantity | None = None,
        span: Quantity | None = None,
        bins: Count | None = None,
        averages: Count | None = None,
        noise: Number | None = None,
        unplug_ref: Switch | None = False,
        clock: Quantity | None = None,
        tone: Text | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Saves the IQ samples of DUT and REF around the IF, and shows their spectra.

        Args:
            if_: The centre of the band [default: 7.8125 MHz]
            span: The least width of the band [default: the widest, 195 kHz]
            bins: The samples in each transform [default: 1024]
            averages: The transforms to average [default: 4]
            noise: The rms noise at each ADC, in codes [default: 1]
            unplug_ref: Leaves the REF cable unplugged
            clock: The data clock [default: 125MHz]
            tone: A tone at DUT; may repeat [default: the IF, with two sidebands]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("analyse", locals())


class Spectrum(Instrument):
    """Averages the spectra and correlations of every sample.

    A `with` block holds the device until it ends. Parameters other than the defaults need Verilator
    to be simulated.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        bins: The samples in a record, and the bins in its spectrum. It must be a power of two from
            16 to 65536.
        samples_per_clock: The samples of one channel that arrive in a clock. It must be a power of
            two from 1 to 16.
        sample_bits: The bits in a signed sample. It must be a whole number from 8 to 16.
        channels: The converters. Two also give the cross spectrum. It must be 1 or 2.
        waveform_depth: The clocks in the longest waveform for the DAC. It must be a power of two
            from 16 to 16384.
        multipliers: The size that products are split to. Auto is 18x18 up to 2 samples a clock, and
            25x18 above. It must be "auto" or "18x18" or "25x18".
    """

    name = "spectrum"

    if TYPE_CHECKING:

        def __init__(
            self,
            device: str = "sim",
            *,
            design: File | None = None,
            bins: int = 8192,
            samples_per_clock: int = 8,
            sample_bits: int = 12,
            channels: int = 1,
            waveform_depth: int = 1024,
            multipliers: Literal["auto", "18x18", "25x18"] = "auto",
        ) -> None: ...

    @experiment
    def run(
        self,
        samples: Data | None = None,
        *,
        rate: Quantity | None = None,
        averages: Count | None = None,
        shots: Count | None = None,
        diff: Switch | None = False,
        wait: Quantity | None = None,
        mix: Literal["none", "quarter"] | None = None,
        window: Literal["rectangular", "hann", "hamming", "blackman", "blackman-harris"]
        | Data
        | None = None,
        pad: Switch | None = False,
        one_trigger: Switch | None = False,
        trigger: Text | None = None,
        timeout: Quantity | None = None,
        drop_bits: Count | None = None,
        dtype: Text | None = None,
        interleaved: Count | None = None,
        channel: Count | None = None,
        capture: Count | None = None,
        zero: Number | None = None,
        scale: Number | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Averages the spectra of records, through the gateware.

        Args:
            samples: An NPY, text or raw binary file [default: the device's converters]
            rate: The sample rate [default: the board's, or else 1GHz]
            averages: The records in an average [default: all of 'samples', or else 100]
            shots: The averages to take, one after another; spectra.npy holds each [default: 1]
            diff: Subtracts every second record, which is taken with the source off
            wait: The wait after each switch of the source
            mix: Mixes down by a quarter of the sample rate [default: none]
            window: rectangular, hann, hamming, blackman, blackman-harris, or a file of weights from
                0 to 1 [default: rectangular]
            pad: Pads records of half the length with zeros, so that the correlation is linear
            one_trigger: Lets one trigger start a whole average, as a software trigger always does
            trigger: free, software, rising, falling, either, or a word such as 0xA5 [default: free]
            timeout: The longest wait for a trigger [default: 10 s]
            drop_bits: Rounds away this many low bits of the file's samples, so that they fit the
                design [default: 0]
            dtype: The type of a raw binary file, such as int16, uint8 or float32be
            interleaved: The channels that a raw file interleaves [default: the design's]
            channel: Takes one channel of the file, counted from 0
            capture: Takes one capture of an array (capture, sample, channel), counted from 0
            zero: The value that stands for code 0, such as 2048 for unsigned 12-bit samples
                [default: 0]
            scale: The codes in one unit of the file, such as 8192 for volts from a 14-bit converter
                of ±1 V
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("run", locals())

    @experiment
    def sinad(
        self,
        samples: Data,
        *,
        rate: Quantity,
        dtype: Text | None = None,
        interleaved: Count | None = None,
        channel: Count | None = None,
        capture: Count | None = None,
        zero: Number | None = None,
        scale: Number | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Measures a converter's noise and distortion from a captured tone.

        Args:
            samples: A captured tone, in an NPY, text or raw binary file
            rate: The sample rate
            dtype: The type of a raw binary file, such as int16, uint8 or float32be
            interleaved: The channels that a raw file interleaves [default: the design's]
            channel: Takes one channel of the file, counted from 0
            capture: Takes one capture of an array (capture, sample, channel), counted from 0
            zero: The value that stands for code 0, such as 2048 for unsigned 12-bit samples
                [default: 0]
            scale: The codes in one unit of the file, such as 8192 for volts from a 14-bit converter
                of ±1 V
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("sinad", locals())

    @experiment
    def capture(
        self,
        file: Data | None = None,
        *,
        samples: Count | None = None,
        shots: Count | None = None,
        address: Count | None = None,
        pattern: Literal["zeros", "addresses", "address"] | None = None,
        trigger: Text | None = None,
        timeout: Quantity | None = None,
        drop_bits: Count | None = None,
        dtype: Text | None = None,
        interleaved: Count | None = None,
        channel: Count | None = None,
        capture: Count | None = None,
        zero: Number | None = None,
        scale: Number | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Saves raw samples, by way of the external memory.

        Args:
            file: An NPY, text or raw binary file [default: the device's converters]
            samples: The samples of each channel to save [default: all of 'file', or else 'shots'
                records]
            shots: The same in records of `bins` samples, with no gap between them [default: 1]
            address: Where in the external memory they go [default: 0]
            pattern: Tests the memory with zeros, or with each 32-bit word's own address
            trigger: free, software, rising, falling, either, or a word such as 0xA5 [default: free]
            timeout: The longest wait for a trigger [default: 10 s]
            drop_bits: Rounds away this many low bits of the file's samples, so that they fit the
                design [default: 0]
            dtype: The type of a raw binary file, such as int16, uint8 or float32be
            interleaved: The channels that a raw file interleaves [default: the design's]
            channel: Takes one channel of the file, counted from 0
            capture: Takes one capture of an array (capture, sample, channel), counted from 0
            zero: The value that stands for code 0, such as 2048 for unsigned 12-bit samples
                [default: 0]
            scale: The codes in one unit of the file, such as 8192 for volts from a 14-bit converter
                of ±1 V
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("capture", locals())

    @experiment
    def play(
        self,
        waveform: Data | None = None,
        *,
        stop: Switch | None = False,
        dtype: Text | None = None,
        interleaved: Count | None = None,
        channel: Count | None = None,
        capture: Count | None = None,
        zero: Number | None = None,
        scale: Number | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Loops a waveform to the DAC.

        Args:
            waveform: Signed 16-bit codes, in an NPY, text or raw binary file
            stop: Holds the DAC at 0 instead
            dtype: The type of a raw binary file, such as int16, uint8 or float32be
            interleaved: The channels that a raw file interleaves [default: the design's]
            channel: Takes one channel of the file, counted from 0
            capture: Takes one capture of an array (capture, sample, channel), counted from 0
            zero: The value that stands for code 0, such as 2048 for unsigned 12-bit samples
                [default: 0]
            scale: The codes in one unit of the file, such as 8192 for volts from a 14-bit converter
                of ±1 V
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("play", locals())


class Mux(Instrument):
    """Reads up to 16 qubits on one line, and acts on the result.

    A `with` block holds the device until it ends. Parameters other than the defaults need Verilator
    to be simulated.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        qubits: The qubits on the line. It must be a whole number from 1 to 16.
        samples_per_clock: The ADC samples, and the stored DAC samples, in one clock. It must be a
            power of two from 4 to 16.
        sample_bits: The bits in a signed ADC sample. More than 8 take twice the multipliers. It
            must be a whole number from 8 to 16.
        coefficients: Whether a filter is stored sample by sample, or computed from weights and a
            carrier. It must be "stored" or "computed".
        interpolate: The DAC samples for each stored sample. It must be 1 or 2.
    """

    name = "mux"

    if TYPE_CHECKING:

        def __init__(
            self,
            device: str = "sim",
            *,
            design: File | None = None,
            qubits: int = 16,
            samples_per_clock: int = 16,
            sample_bits: int = 8,
            coefficients: Literal["stored", "computed"] = "stored",
            interpolate: int = 1,
        ) -> None: ...

    @experiment
    def demodulate(
        self,
        traces: Data,
        *,
        coefficients: Data | None = None,
        calibration: Calibration | None = None,
        iq_scale: Count | None = None,
        offset: Count | None = None,
        rate: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Takes recorded traces through the gateware's filters.

        Args:
            traces: ADC codes, as an NPY array of shape (shot, sample)
            coefficients: Signed 8-bit coefficients, as an NPY array of shape (qubit, sample, 2)
            calibration: Takes the filters of a calibration instead, and gives states too
            iq_scale: 0 shifts each sum right by 8 bits, and 1 by 12 [default: 0]
            offset: Subtracted from each sample [default: 0]
            rate: The ADC's sample rate [default: the board's, or else a data clock of 250 MHz,
                which gives 4 GS/s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("demodulate", locals())

    @experiment
    def calibrate(
        self,
        traces: Data,
        *,
        labels: Data,
        window: Numbers | None = None,
        offset: Count | None = None,
        rate: Quantity | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Makes matched filters and decision lines from labelled traces.

        Args:
            traces: ADC codes, as an NPY array of shape (shot, sample)
            labels: The prepared states from 0 to 2, as an NPY array of shape (shot, qubit)
            window: The samples in the window: one number, or one for each qubit [default: the whole
                trace]
            offset: Subtracted from each sample [default: 0]
            rate: The ADC's sample rate [default: the board's, or else a data clock of 250 MHz,
                which gives 4 GS/s]
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("calibrate", locals())

    @experiment
    def run(
        self,
        sequence: Data | None = None,
        *,
        calibration: Calibration | None = None,
        shots: Count | None = None,
        setup: Data | None = None,
        limit: Quantity | None = None,
        triggered: Switch | None = False,
        timeout: Quantity | None = None,
        trigger_rate: Quantity | None = None,
        excited: Number | None = None,
        rate: Quantity | None = None,
        lo_generator: Data | None = None,
        lo_power: Quantity | None = None,
        pump_generator: Data | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Runs a sequence or an RV32I program.

        Args:
            sequence: A sequence file, or an RV32I ELF [default: one acquisition of the demo's
                qubits]
            calibration: Filters and lines [default: on `sim`, ones fitted to the simulated chip]
            shots: The times that the whole sequence is run [default: 1]
            setup: For an ELF, the sequence file with its qubits and waveforms [default: the demo's]
            limit: Stops a shot that lasts this long [default: 500,000 clocks, or none for a
                sequence that ends]
            triggered: Starts each shot at the trigger pin
            timeout: How long to wait for a trigger or for data, beyond the length of a shot
                [default: 10s, or 2,000,000 clocks on a simulation without 'triggered']
            trigger_rate: The rate of a simulation's trigger, or 0 if it never comes [default: the
                pin is always high]
            excited: The probability that a simulated qubit starts a shot in state 1 [default: 0.5]
            rate: The ADC's sample rate [default: the board's, or else a data clock of 250 MHz,
                which gives 4 GS/s]
            lo_generator: A generator file for the LO, which is set to `lo_freq`
            lo_power: The LO's power
            pump_generator: A generator file for the pump, which follows `pump_freq`, `pump_power`
                and `pump_enable`
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("run", locals())

    @experiment
    def stream(
        self,
        sequence: Data | None = None,
        *,
        calibration: Calibration | None = None,
        shots: Count | None = None,
        setup: Data | None = None,
        limit: Quantity | None = None,
        triggered: Switch | None = False,
        timeout: Quantity | None = None,
        trigger_rate: Quantity | None = None,
        excited: Number | None = None,
        rate: Quantity | None = None,
        lo_generator: Data | None = None,
        lo_power: Quantity | None = None,
        pump_generator: Data | None = None,
        seed: Count | None = None,
    ) -> Generator[Result, None, None]:
        """As `run`, but yields a result for each batch of at most 10,000 shots as it arrives.

        Leaving the loop stops the run. A failure is raised after the last batch. Afterwards, `last`
        has the summary and the report of the whole run.

        Args:
            sequence: A sequence file, or an RV32I ELF [default: one acquisition of the demo's
                qubits]
            calibration: Filters and lines [default: on `sim`, ones fitted to the simulated chip]
            shots: The times that the whole sequence is run [default: 1]
            setup: For an ELF, the sequence file with its qubits and waveforms [default: the demo's]
            limit: Stops a shot that lasts this long [default: 500,000 clocks, or none for a
                sequence that ends]
            triggered: Starts each shot at the trigger pin
            timeout: How long to wait for a trigger or for data, beyond the length of a shot
                [default: 10s, or 2,000,000 clocks on a simulation without 'triggered']
            trigger_rate: The rate of a simulation's trigger, or 0 if it never comes [default: the
                pin is always high]
            excited: The probability that a simulated qubit starts a shot in state 1 [default: 0.5]
            rate: The ADC's sample rate [default: the board's, or else a data clock of 250 MHz,
                which gives 4 GS/s]
            lo_generator: A generator file for the LO, which is set to `lo_freq`
            lo_power: The LO's power
            pump_generator: A generator file for the pump, which follows `pump_freq`, `pump_power`
                and `pump_enable`
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._stream("run", locals())

    @experiment
    def capture(
        self,
        sequence: Data | None = None,
        *,
        shots: Count | None = None,
        rate: Quantity | None = None,
        lo_generator: Data | None = None,
        lo_power: Quantity | None = None,
        pump_generator: Data | None = None,
        seed: Count | None = None,
    ) -> Result:
        """Plays the readout tones, and saves their echo.

        Args:
            sequence: The sequence file with the qubits; its steps are not run [default: the demo's
                qubits]
            shots: The traces to save [default: 1000]
            rate: The ADC's sample rate [default: the board's, or else a data clock of 250 MHz,
                which gives 4 GS/s]
            lo_generator: A generator file for the LO, which is set to `lo_freq`
            lo_power: The LO's power
            pump_generator: A generator file for the pump, which follows `pump_freq`, `pump_power`
                and `pump_enable`
            seed: Fixes everything random in a simulation [default: 1]
        """
        return self._run("capture", locals())
