"""Arrays and their labels as an `xarray.Dataset`. Only `Result.to_xarray` imports this."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray


def dataset(
    arrays: dict[str, NDArray[Any]], summary: dict[str, Any], rows_before: dict[str, int]
) -> xarray.Dataset:
    variables: dict[str, Any] = {}
    sizes: dict[str, int] = {}
    starts = {"ion": 1}
    for name, array in arrays.items():
        labels = summary.get("arrays", {}).get(name, {})
        dims = labels.get("dims", [])
        fits = all(
            sizes.get(dim, size) == size for dim, size in zip(dims, array.shape, strict=False)
        )
        # A summary may have no labels for an array, or the user may have changed it.
        if len(dims) != array.ndim or not fits:
            dims = [f"{name}_axis_{axis}" for axis in range(array.ndim)]
        if name in rows_before and dims:
            starts[dims[0]] = rows_before[name]
        sizes.update(zip(dims, array.shape, strict=True))
        variables[name] = (dims, array, {"units": labels.get("unit", "")})

    # xarray makes an array that is named after its axis the coordinate of that axis.
    coordinates = {
        dim: (dim, axis_values(dim, size, starts.get(dim, 0)), {"units": ""})
        for dim, size in sizes.items()
        if dim not in variables
    }
    return xarray.Dataset(variables, coordinates, attributes(summary))


def axis_values(dim: str, size: int, start: int) -> NDArray[Any]:
    is_iq = dim == "quadrature" and size == 2
    return np.array(["I", "Q"]) if is_iq else np.arange(start, start + size)


def attributes(summary: dict[str, Any]) -> dict[str, Any]:
    """netCDF stores only numbers and texts."""
    return {
        "instrument": summary["instrument"],
        "simulated_input": int(summary.get("simulated_input", False)),
        "summary": json.dumps(summary),
    }
