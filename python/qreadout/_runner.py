"""What all instruments share: a device that is opened or held, and the calls on it."""

from __future__ import annotations

import contextlib
import contextvars
import difflib
import functools
import inspect
import os
import threading
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

from . import _native
from ._call import Call
from ._result import Result
from ._settings import File, as_text, make_request, settings

if TYPE_CHECKING:
    from typing_extensions import Self

Method = TypeVar("Method", bound=Callable[..., Any])
#: A device, a design file and the design's parameters.
Target = tuple[str, str | None, list[tuple[str, str]]]

#: The seed of a call that names none. Unlike the keyword, it gives no warning on a board.
DEFAULT_SEED = contextvars.ContextVar("DEFAULT_SEED", default=1)


@dataclass
class State:
    """The part of an instrument that a copy or a pickle of it does not get."""

    lock: threading.RLock = field(default_factory=threading.RLock)
    #: The `with` blocks that it is in, and what they hold.
    depth: int = 0
    held: tuple[Target, _native.Station] | None = None
    open_calls: list[Call] = field(default_factory=list)
    last_call: Call | None = None


class Instrument:
    """One instrument, on one device.

    A `with` block holds the device until it ends. Outside one, each call opens and closes it.

    Args:
        device: "sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".
        design: A design file.
        parameters: Parameters of the design. Any but the defaults need Verilator to be simulated.
    """

    name: ClassVar[str]

    def __init__(
        self, device: str = "sim", *, design: File | None = None, **parameters: int | str
    ) -> None:
        self.device = device
        self.design = design
        self.parameters = parameters

    @property
    def last(self) -> Result | None:
        """What the latest call measured, also if it was interrupted or raised an exception.

        It is None if that call left nothing. After a stream, it has the summary of the whole run.
        """
        call = self._state.last_call
        return call.latest() if call else None

    @classmethod
    def options(cls, command: str) -> dict[str, str]:
        """The keywords that a method takes after its positional argument, with what each does."""
        own = settings(cls.name, "run" if command == "stream" else command)
        return {key: setting["help"] for key, setting in own.items() if not setting["positional"]}

    def __enter__(self) -> Self:
        state = self._state
        with state.lock:
            self._refuse_if_busy(needs_device_alone=True)
            state.depth += 1
        try:
            with state.lock:
                opening = Call(self._held_station().open())
            with contextlib.closing(opening):
                opening.finish()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        state = self._state
        with state.lock:
            state.depth -= 1
            if state.depth > 0:
                return
            calls = list(state.open_calls)
            # The device closes as soon as the calls on it have ended.
            self._release()
        for call in calls:
            call.close()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_state"}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.device}>"

    @property
    def _state(self) -> State:
        return cast(State, vars(self).setdefault("_state", State()))

    def _run(self, experiment: str, arguments: dict[str, Any]) -> Result:
        request, paths = make_request(self.name, experiment, arguments)
        with self._calling(request, paths, streams=False) as call:
            return cast(Result, call.finish())

    def _stream(self, experiment: str, arguments: dict[str, Any]) -> Generator[Result, None, None]:
        """The arguments are checked now, and the run starts when a batch is first asked for."""
        request, paths = make_request(self.name, experiment, arguments)

        def batches() -> Generator[Result, None, None]:
            with self._calling(request, paths, streams=True) as call:
                yield from call.batches()

        return batches()

    @contextlib.contextmanager
    def _calling(
        self, request: _native.Request, paths: list[str], *, streams: bool
    ) -> Iterator[Call]:
        state = self._state
        with contextlib.ExitStack() as cleanup:
            with state.lock:
                self._refuse_if_busy(needs_device_alone=streams)
                station = self._held_station() if state.depth else self._new_station()
                job = station.run(request, streams, DEFAULT_SEED.get())
                call = Call(job, [*paths, *filter(None, [self._target()[1]])], streams=streams)
                cleanup.callback(call.close)
                if not state.depth:
                    station.close()
                state.open_calls.append(call)
                state.last_call = call
            yield call

    def _refuse_if_busy(self, *, needs_device_alone: bool = False) -> None:
        """Plain calls outside a `with` block may overlap, since each opens a device of its own."""
        state = self._state
        state.open_calls = [call for call in state.open_calls if not call.is_closed]
        if any(call.streams for call in state.open_calls):
            raise RuntimeError(f"{self!r} is busy with a stream; finish or close that first")
        if state.open_calls and (state.depth or needs_device_alone):
            raise RuntimeError(f"{self!r} is busy with a call in another thread; wait for its end")

    def _target(self) -> Target:
        parameters = [(name, as_text(value)) for name, value in self.parameters.items()]
        return str(self.device), os.fspath(self.design) if self.design else None, parameters

    def _new_station(self) -> _native.Station:
        return _native.Station(self.name, *self._target())

    def _held_station(self) -> _native.Station:
        """It is opened again if `device`, `design` or `parameters` has changed."""
        state = self._state
        if state.held is None or state.held[0] != self._target():
            self._release()
            state.held = self._target(), self._new_station()
        return state.held[1]

    def _release(self) -> None:
        held, self._state.held = self._state.held, None
        if held:
            held[1].close()


def experiment(method: Method) -> Method:
    """Makes a method clear `last` before anything can fail, and explain an unknown keyword."""
    keywords = list(inspect.signature(method).parameters)[1:]

    @functools.wraps(method)
    def checked(self: Instrument, /, *arguments: Any, **given: Any) -> Any:
        with self._state.lock:
            self._refuse_if_busy()
            self._state.last_call = None
        for unknown in given.keys() - keywords:
            near = difflib.get_close_matches(unknown, keywords, 1)
            hint = f"did you mean {near[0]!r}? It" if near else "it"
            raise TypeError(
                f"{method.__name__}() has no option {unknown!r}; {hint} takes {keywords}"
            )
        return method(self, *arguments, **given)

    return cast(Method, checked)
