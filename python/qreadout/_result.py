"""What an experiment gives."""

from __future__ import annotations

import contextlib
import filecmp
import html
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import warn

if TYPE_CHECKING:
    import xarray

SUMMARY = "summary.json"
REPORT = "report.html"


class Result:
    """The results of one experiment. Each array is an attribute, named as its file is.

    Attributes:
        summary: The content of summary.json.
        arrays: Every array, by name.
        files: The other files, such as report.html and calibration.toml, by name.
    """

    # A result that was loaded from a folder has none of these.
    #: The experiment that made it, and which of its files are captures or calibrations, as JSON.
    _origin: str | None = None
    #: The absolute paths of the files that it was made from.
    _inputs: tuple[str, ...] = ()
    #: For a batch, the rows of each array that came before it.
    _rows_before: dict[str, int] | None = None

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        """Loads a folder that a command or `save` wrote."""
        paths = sorted(Path(folder).iterdir())
        paths = [path for path in paths if path.is_file() and not path.name.startswith(".")]
        self.summary: dict[str, Any] = json.loads(Path(folder, SUMMARY).read_bytes())
        self.arrays: dict[str, NDArray[Any]] = {
            path.stem: np.load(path) for path in paths if path.suffix == ".npy"
        }
        self.files: dict[str, bytes] = {
            path.name: path.read_bytes() for path in paths if path.suffix != ".npy"
        }

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the files that the command would have written there.

        It replaces only unchanged results of the same experiment. Other files that are in its way
        move to a subfolder, with a warning if they are your own.

        Raises:
            FileExistsError: It would replace one of its own inputs, or the folder holds a result
                with other arrays.
        """
        folder = Path(folder)
        if others := result_arrays(folder) - self.arrays.keys():
            raise FileExistsError(f"{folder} holds another result, with {sorted(others)}")
        folder.mkdir(parents=True, exist_ok=True)

        with contextlib.closing(_native.Output(folder, self._inputs)) as out:
            names = [*(f"{name}.npy" for name in self.arrays), *self.files]
            staged = {name: out.path(name) for name in names}
            for name, array in self.arrays.items():
                np.save(staged[f"{name}.npy"], array)
            for name, content in self.files.items():
                staged[name].write_bytes(content)
            if all(is_copy(folder / name, path) for name, path in staged.items()):
                return
            warning = out.commit(self._origin_to_save())
        if warning:
            warn(warning)

    def to_xarray(self) -> xarray.Dataset:
        """The arrays as an `xarray.Dataset`, which shares their memory.

        Every axis has a coordinate, and each unit is in `attrs["units"]`.
        """
        try:
            from ._xarray import dataset
        except ModuleNotFoundError as error:
            message = f"to_xarray needs the package {error.name}: pip install xarray"
            raise ModuleNotFoundError(message, name=error.name) from None
        return dataset(self.arrays, self.summary, self._rows_before or {})

    def _origin_to_save(self) -> str:
        """Only a complete run replaces earlier results, and only those of its own command."""
        if self._origin is None:
            command = f"{self.summary['instrument']} copy"
            return json.dumps({"command": command, "is_complete": False, "reusable": []})
        is_complete = self.summary["ended"] == "done" and self._rows_before is None
        return json.dumps(json.loads(self._origin) | {"is_complete": is_complete})

    def _repr_html_(self) -> str | None:
        """The report, for a notebook. The frame keeps its style away from the notebook's."""
        if REPORT not in self.files:
            return None
        page = html.escape(self.files[REPORT].decode(errors="replace"))
        style = "width: 100%; height: 720px; box-sizing: border-box; border: 1px solid #d9dee3"
        title = html.escape(repr(self))
        return f'<iframe sandbox="" title="{title}" style="{style}" srcdoc="{page}"></iframe>'

    def __getattr__(self, name: str) -> NDArray[Any]:
        arrays: dict[str, NDArray[Any]] = vars(self).get("arrays", {})
        if name not in arrays:
            raise AttributeError(f"there is no array {name!r}; this result has {list(arrays)}")
        return arrays[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.arrays]

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in self.arrays.items())
        return f"<Result of {self.summary['instrument']}: {shapes or ', '.join(self.files)}>"


def result_arrays(folder: Path) -> set[str]:
    """The arrays of the result in `folder`. If its summary does not list them, all count."""
    if not (folder / SUMMARY).exists():
        return set()
    present = {path.stem for path in folder.glob("[!.]*.npy")}
    try:
        return present & set(json.loads((folder / SUMMARY).read_bytes())["arrays"])
    except (ValueError, KeyError, TypeError):
        return present


def is_copy(path: Path, original: Path) -> bool:
    return path.is_file() and filecmp.cmp(path, original, shallow=False)
