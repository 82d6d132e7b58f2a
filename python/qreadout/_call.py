"""One call that is under way: waiting for it, stopping it, and what it has given."""

from __future__ import annotations

import collections
import contextlib
import json
import os
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import exception, warn
from ._result import SUMMARY, Result

#: The longest that Ctrl-C goes unnoticed, in seconds.
POLL = 0.05
#: How long a cancelled call is waited for if it is not measuring, as when it compiles a model.
CANCEL_TIMEOUT = 2.0

Arrays = dict[str, NDArray[Any]]


class Call:
    """A job of the native module. It must be closed, however it ends."""

    def __init__(
        self, job: _native.Job, inputs: Sequence[str] = (), *, streams: bool = False
    ) -> None:
        self.streams = streams
        self.is_closed = False
        self._job = job
        self._inputs = tuple(map(os.path.abspath, inputs))
        self._batch: Result | None = None
        self._final: Result | None = None
        self._rows_given: collections.Counter[str] = collections.Counter()
        self._warned: set[str] = set()

    def finish(self) -> Result | None:
        """Waits for the end, and raises any failure."""
        while not self._job.has_ended:
            self._job.receive(POLL)
        self.is_closed = True
        result = self.latest()
        self._warn(result.summary["warnings"] if result else [])
        if self._job.failure:
            raise exception(*self._job.failure, result)
        return result

    def batches(self) -> Iterator[Result]:
        """Gives the rows as they arrive, and then raises any failure."""
        waiting = self._job.batches
        while not self.is_closed:
            if waiting and has_values(rows := arrays_of(waiting[0], grows=True)):
                self._batch = self._result(waiting[0], rows, {})
                self._warn(self._batch.summary["warnings"])
                self._rows_given.update({name: len(array) for name, array in rows.items()})
                del waiting[0]
                yield self._batch
            elif not self._job.has_ended:
                self._job.receive(POLL)
            else:
                # A run that records no rows, such as one that only counts, is a single batch.
                self._final = self._conclude()
                if self._batch is None and self._final and has_values(self._final.arrays):
                    yield self._final
                self.finish()

    def close(self) -> None:
        """Stops the run if it is still going, and waits until its results are safe."""
        if self.is_closed:
            return
        self.is_closed = True
        self._job.cancel()
        deadline = time.monotonic() + CANCEL_TIMEOUT
        while not self._job.has_ended and time.monotonic() < deadline:
            self._job.receive(POLL)
            if self._job.is_measuring:
                deadline = time.monotonic() + CANCEL_TIMEOUT

        # Nothing is raised for a run that was stopped, so its other failures become warnings.
        if result := self.latest():
            failures = [text for text in result.summary["failures"] if "interrupted" not in text]
            # A warning that a filter makes an exception must not replace KeyboardInterrupt.
            with contextlib.suppress(RuntimeWarning):
                self._warn([*failures, *result.summary["warnings"]])

    def latest(self) -> Result | None:
        """The result, or until there is one the latest batch."""
        if self.is_closed and self._final is None:
            # After a second Ctrl-C, nobody has waited for the end.
            while self._job.receive(0):
                pass
            self._final = self._conclude()
        return self._final or self._batch

    def _conclude(self) -> Result | None:
        """That of a stream has the rows that nobody was given, or else those of its last batch."""
        contents = self._job.contents
        if contents is None:
            return None
        if not self.streams:
            rows = arrays_of(contents, grows=True)
        else:
            rows = join([arrays_of(batch, grows=True) for batch in self._job.batches])
        result = self._result(contents, rows | arrays_of(contents, grows=False), contents["files"])
        if self._batch and not has_values(rows) and result.summary["ended"] != "interrupted":
            result.arrays |= self._batch.arrays
            result._rows_before = self._batch._rows_before
        return result

    def _result(
        self, contents: _native.Contents, arrays: Arrays, files: dict[str, bytes]
    ) -> Result:
        result = Result.__new__(Result)
        result.summary = json.loads(contents["summary"])
        result.arrays = dict(sorted(arrays.items()))
        result.files = files or {SUMMARY: contents["summary"].encode()}
        result._origin, result._inputs = contents["origin"], self._inputs
        result._rows_before = dict(self._rows_given) if self.streams else None
        return result

    def _warn(self, messages: list[str]) -> None:
        for message in messages:
            if message not in self._warned:
                self._warned.add(message)
                warn(message)


def arrays_of(contents: _native.Contents, *, grows: bool) -> Arrays:
    return {array.name: np.asarray(array) for array in contents["arrays"] if array.grows == grows}


def has_values(arrays: Arrays) -> bool:
    return any(array.size for array in arrays.values())


def join(batches: list[Arrays]) -> Arrays:
    names = {name for batch in batches for name in batch}
    return {
        name: np.concatenate([batch[name] for batch in batches if name in batch]) for name in names
    }
