"""Any qreadout instrument as a QCoDeS instrument. It needs the package `qcodes`."""

from __future__ import annotations

import inspect
import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import qcodes.instrument
from numpy.typing import NDArray
from qcodes.parameters import ParameterWithSetpoints
from qcodes.validators import Arrays

from . import Instrument, Result, __version__
from ._runner import DEFAULT_SEED
from ._settings import settings

#: The key of the summary, or the array, that each instrument measures; its unit; and its axis.
MEASURED = {
    "ion": ("bright_fraction", "", "ion"),
    "qubit": ("populations", "", "state"),
    "vna": ("s21", "", "frequency_axis"),
    "spectrum": ("power", "code²", "frequency_axis"),
    "mux": ("excited_fraction", "", "qubit"),
}


@dataclass
class Run:
    """A result, and the settings that it was measured with."""

    settings: dict[str, Any]
    result: Result


class Qreadout(qcodes.instrument.Instrument):
    """Has a parameter for each option of the instrument's run, and one that measures.

    That one is `bright_fraction` for an ion instrument, `populations` for a qubit, `s21` for a
    network analyser, `power` for a spectrum and `excited_fraction` for mux. Each read is a run.

    Args:
        name: Its name in QCoDeS.
        instrument: For example `qreadout.Vna("tcp://board:5757")`.
        given: Arguments of every run. Those that are options are the parameters' first values.
    """

    def __init__(self, name: str, instrument: Instrument, **given: Any) -> None:
        command = "sweep" if instrument.name == "vna" else "run"
        declared = settings(instrument.name, command)
        known = inspect.signature(getattr(instrument, command)).parameters
        for unknown in given.keys() - known.keys() - declared.keys():
            raise TypeError(f"{command}() has no option {unknown!r}")

        super().__init__(name)
        self._instrument = instrument
        self._command = command
        self._seeds = itertools.count(1)
        self._given = given
        self._last: Run | None = None
        self._options: list[str] = []
        for keyword, setting in declared.items():
            if setting["kind"] != "data":
                self._add_option(keyword, setting, self._given.pop(keyword, None))

        key, unit, axis = MEASURED[instrument.name]
        points = (lambda: len(self._axis()),)
        self.add_parameter(
            axis,
            unit="Hz" if axis == "frequency_axis" else "",
            get_cmd=self._axis,
            vals=Arrays(shape=points),
            snapshot_value=False,
        )
        kinds = (np.complexfloating,) if key == "s21" else (np.floating,)
        self.add_parameter(
            key,
            ParameterWithSetpoints,
            unit=unit,
            setpoints=(self.parameters[axis],),
            get_cmd=lambda: self._values(self.acquire()),
            vals=Arrays(shape=points, valid_types=kinds),
        )

    def acquire(self) -> Result:
        """Makes one run with the present settings, and gives all of its results."""
        chosen = self._settings()
        # Repeats of a simulation scatter as a measurement's do, unless a seed is set.
        before = DEFAULT_SEED.set(next(self._seeds) if chosen["seed"] is None else 1)
        try:
            result: Result = getattr(self._instrument, self._command)(**self._given | chosen)
        finally:
            DEFAULT_SEED.reset(before)
        self._last = Run(chosen, result)
        return result

    def add_summary(self, key: str, unit: str = "") -> None:
        """Adds a parameter that makes a run and gives one number of its summary."""
        self.add_parameter(key, unit=unit, get_cmd=partial(self._summary, key), snapshot_get=False)

    def get_idn(self) -> dict[str, str | None]:
        """What it is, and where."""
        model, serial = self._instrument.name, self._instrument.device
        return {"vendor": "qreadout", "model": model, "serial": serial, "firmware": __version__}

    def _add_option(self, keyword: str, setting: dict[str, Any], first: Any) -> None:
        # QCoDeS has attributes of its own, such as `log`.
        name = f"{keyword}_option" if hasattr(self, keyword) else keyword
        parameter = self.add_parameter(
            name,
            label=keyword,
            unit=setting["unit"],
            docstring=setting["help"],
            get_cmd=None,
            set_cmd=None,
        )
        parameter.cache.set(first)
        self._options.append(name)

    def _settings(self) -> dict[str, Any]:
        return {name.removesuffix("_option"): self.parameters[name].get() for name in self._options}

    def _summary(self, key: str) -> Any:
        summary = self.acquire().summary
        if key not in summary:
            raise KeyError(f"this run gives no {key}; a fit needs fit=True. It has {list(summary)}")
        return summary[key]

    def _values(self, result: Result) -> NDArray[Any]:
        key = MEASURED[self._instrument.name][0]
        if key not in result.arrays and key not in result.summary:
            raise ValueError(f"this run gives no {key}; use acquire() for what it records")
        values = np.asarray(result.arrays.get(key, result.summary.get(key)))
        if values.ndim != 1:
            raise ValueError(f"{key} has several channels; use acquire() for them")
        return np.fft.fftshift(values) if key == "power" else values

    def _axis(self) -> NDArray[Any]:
        """Only a run says how a sweep is rounded, so one is made if the settings have changed."""
        last, name = self._last, self._instrument.name
        is_current = last is not None and repr(last.settings) == repr(self._settings())
        result = last.result if last is not None and is_current else self.acquire()
        if "frequencies" in result.arrays:
            return np.fft.fftshift(result.frequencies) if name == "spectrum" else result.frequencies
        return np.arange(len(self._values(result))) + (name == "ion")
