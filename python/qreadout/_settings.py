"""The settings that the library declares, and Python's values for them."""

from __future__ import annotations

import errno
import functools
import io
import json
import os
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._result import Result

File: TypeAlias = str | os.PathLike[str]
#: An array, or the file that holds it.
Data: TypeAlias = ArrayLike | File
#: A Touchstone file or a table, a sweep's result, or frequencies and S21 as two arrays.
Trace: TypeAlias = File | Result | tuple[ArrayLike, ArrayLike]
#: The result of `calibrate`, or its calibration.toml.
Calibration: TypeAlias = File | Result
Switch: TypeAlias = bool | np.bool_
Number: TypeAlias = "float | np.integer[Any] | np.floating[Any]"
#: A whole number, which may be written as 1e3 or "10k".
Count: TypeAlias = "Number | str"
#: A number in hertz, seconds or decibels, or a text with its unit, such as "10 MHz".
Quantity: TypeAlias = "Number | str"
#: One number or several, such as I and Q.
Numbers: TypeAlias = "Quantity | Sequence[Quantity] | NDArray[Any]"
#: A text. A number stands for its digits, and a list for its items with commas between them.
Text: TypeAlias = "str | Number | Sequence[str | Number]"


@functools.cache
def schema() -> dict[str, dict[str, Any]]:
    """The parameters and the experiments of each instrument."""
    return dict(json.loads(_native.schema()))


def settings(instrument: str, experiment: str) -> dict[str, dict[str, Any]]:
    """The settings of an experiment, by keyword. An unknown experiment has none."""
    for entry in schema()[instrument]["experiments"]:
        if experiment in (entry["name"], *entry["aliases"]):
            return {setting["keyword"]: setting for setting in entry["settings"]}
    return {}


def make_request(
    instrument: str, experiment: str, arguments: dict[str, Any]
) -> tuple[_native.Request, list[str]]:
    """Checks the arguments of a call. It also gives the paths of the files among them."""
    texts: dict[str, str | list[str]] = {}
    data: dict[str, str | bytes] = {}
    for keyword, setting in settings(instrument, experiment).items():
        name, value = setting["name"], arguments.get(keyword)
        if value is None:
            continue
        if setting["kind"] == "switch":
            if value not in (True, False):
                raise TypeError(f"{keyword} is True or False, and not {value!r}")
            texts[name] = "on" if value else "off"
        elif is_data(setting, value):
            data[name] = as_data(setting, value)
        else:
            parts = [as_text(part) for part in np.ravel(np.array(value, dtype=object))]
            texts[name] = parts[0] if len(parts) == 1 else parts
    paths = [path for path in data.values() if isinstance(path, str)]
    return _native.Request(instrument, experiment, texts, data), paths


def as_text(value: Any) -> str:
    """A whole number has no point, since a sweep sets even a count as a float."""
    is_whole = isinstance(value, (float, np.floating)) and float(value).is_integer()
    return str(int(value) if is_whole else value)


def is_data(setting: dict[str, Any], value: Any) -> bool:
    if setting["kind"] == "choice_or_data" and isinstance(value, str):
        words = [choice[key] for choice in setting["choices"] for key in ("name", "alias")]
        return value.lower() not in words and os.path.exists(value)
    return setting["kind"] in ("data", "choice_or_data")


def as_data(setting: dict[str, Any], value: Any) -> str | bytes:
    """The path that `value` is, or else the content of a file that would hold it."""
    keyword, is_trace = setting["keyword"], setting["is_trace"]
    if isinstance(value, (str, os.PathLike)):
        if not os.path.exists(value):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(value))
        return os.fsdecode(value)

    if isinstance(value, Result):
        wanted = "sweep.s2p" if is_trace else f"{keyword}.toml"
        if wanted not in value.files:
            raise ValueError(f"{value!r} holds no {wanted}, so it cannot be the {keyword}")
        return value.files[wanted]

    # This is the only copy: `getvalue` and the native module both share the buffer.
    content = io.BytesIO()
    array = as_trace(keyword, value) if is_trace else as_array(keyword, value)
    np.save(content, array, allow_pickle=False)
    return content.getvalue()


def as_trace(keyword: str, value: Any) -> NDArray[Any]:
    if len(value) != 2 or np.ndim(value[0]) != 1 or np.shape(value[0]) != np.shape(value[1]):
        raise ValueError(f"the {keyword} is frequencies and S21, as two arrays of one length")
    return np.column_stack([np.real(value[0]), value[1]]).astype(complex, copy=False)


def as_array(keyword: str, value: Any) -> NDArray[Any]:
    """Tables often come as records, or from pandas as objects."""
    try:
        array = np.asarray(value)
        if array.dtype.names:
            array = np.column_stack([array[column] for column in array.dtype.names])
        return array.astype(float) if array.dtype in (object, np.longdouble) else array
    except (TypeError, ValueError) as error:
        raise ValueError(f"{keyword}: this is not an array of numbers: {error}") from None
