"""Readout gateware for quantum laboratories, simulated or on a board.

>>> import qreadout
>>> sweep = qreadout.Vna().sweep(points=101)
>>> sweep.s21.shape
(101,)
"""

from ._errors import IncompleteError
from ._instruments import Ion, Mux, Qubit, Spectrum, Vna
from ._native import __version__
from ._result import Result
from ._runner import Instrument

__all__ = [
    "IncompleteError",
    "Instrument",
    "Ion",
    "Mux",
    "Qubit",
    "Result",
    "Spectrum",
    "Vna",
    "__version__",
]
