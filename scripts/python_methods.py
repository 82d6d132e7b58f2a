"""Writes python/qreadout/_instruments.py from the settings that the library declares.

The methods are written out so that editors and mypy can read them. `make python-methods` runs this.
"""

from __future__ import annotations

import argparse
import importlib
import json
import sys
import tempfile
import textwrap
import zipfile
from pathlib import Path
from typing import Any

TARGET = Path(__file__).resolve().parents[1] / "python" / "qreadout" / "_instruments.py"
WIDTH = 100

HEADER = '''\
"""The instruments' classes. `make python-methods` writes this file, so do not edit it."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Literal

from ._result import Result
from ._runner import Instrument, experiment
from ._settings import Calibration, Count, Data, File, Number, Numbers, Quantity, Switch, Text, Trace
'''

#: The instruments whose `run` records shots as they come.
STREAMING = {"ion", "qubit", "mux"}
STREAM_ABOUT = (
    "As `run`, but yields a result for each batch of at most 10,000 shots as it arrives.\n\n"
    "Leaving the loop stops the run. A failure is raised after the last batch. Afterwards, `last` "
    "has the summary and the report of the whole run."
)
#: The methods that give one text of their summary, in place of a `Result`.
TEXT_RESULTS = {("ion", "camera"): "reply"}
#: The Python type of each kind of setting. `_settings.py` defines them.
TYPES = {
    "switch": "Switch",
    "count": "Count",
    "number": "Number",
    "numbers": "Numbers",
    "text": "Text",
    "texts": "Text",
    "data": "Data",
    "choice_or_data": "Data",
}

Described = dict[str, Any]


def render(schema: dict[str, Described]) -> str:
    """The whole module, for ruff to format."""
    return "\n\n".join([HEADER, *(render_class(*each) for each in schema.items())])


def render_class(name: str, instrument: Described) -> str:
    parameters = instrument["parameters"]
    meanings = {
        "device": '"sim", "tcp://HOST:PORT", "serial:PATH" or "mem:PATH".',
        "design": "A design file.",
        **{each["name"]: f"{each['about']} It must be {each['range']}." for each in parameters},
    }
    about = (
        f"{instrument['about']}.\n\nA `with` block holds the device until it ends. Parameters other "
        "than the defaults need Verilator to be simulated."
    )
    arguments = ["self", 'device: str = "sim"', "*", "design: File | None = None"]
    for each in parameters:
        kind = literal(each["choices"]) if each["choices"] else "int"
        arguments.append(f"{each['name']}: {kind} = {each['default']!r}")

    members = [
        docstring(about, meanings, depth=1),
        f"name = {name!r}",
        f"if TYPE_CHECKING:\n    def __init__({', '.join(arguments)}) -> None: ...",
    ]
    for entry in instrument["experiments"]:
        returns, body = "Result", f"self._run({entry['name']!r}, locals())"
        if key := TEXT_RESULTS.get((name, entry["name"])):
            returns, body = "str", f"str({body}.summary[{key!r}])"
        members.append(render_method(entry, returns, body))
        if entry["name"] == "run" and name in STREAMING:
            stream = entry | {"name": "stream", "about": STREAM_ABOUT}
            returns = "Generator[Result, None, None]"
            members.append(render_method(stream, returns, "self._stream('run', locals())"))
    return f"class {instrument['class_name']}(Instrument):\n" + indent("\n\n".join(members))


def render_method(entry: Described, returns: str, body: str) -> str:
    positional = [each for each in entry["settings"] if each["positional"]]
    keywords = [each for each in entry["settings"] if not each["positional"]]
    arguments = ["self", *map(argument, positional), "*", *map(argument, keywords)]
    meanings = {each["keyword"]: each["help"] for each in positional + keywords}
    about = entry["about"].removesuffix(".") + "."
    head = f"@experiment\ndef {entry['name']}({', '.join(arguments)}) -> {returns}:\n"
    return head + indent(f"{docstring(about, meanings, depth=2)}\nreturn {body}")


def argument(setting: Described) -> str:
    """None leaves a setting at its default."""
    typed = f"{setting['keyword']}: {python_type(setting)}"
    if setting["required"]:
        return typed
    return f"{typed} | None = {False if setting['kind'] == 'switch' else None}"


def python_type(setting: Described) -> str:
    kind = setting["kind"]
    words = [choice[key] for choice in setting["choices"] for key in ("name", "alias")]
    choices = literal([word for word in words if word])
    if kind == "choice":
        return choices
    if kind == "choice_or_data":
        return f"{choices} | Data"
    if setting["is_trace"]:
        return "Trace"
    if setting["name"] == "calibration":
        return "Calibration"
    return "Quantity" if kind == "number" and setting["unit"] else TYPES[kind]


def literal(words: list[str]) -> str:
    return f"Literal{[*words, *(int(word) for word in words if word.isdigit())]}"


def docstring(about: str, meanings: dict[str, str], depth: int) -> str:
    width = WIDTH - 4 * depth
    paragraphs = [textwrap.fill(text, width) for text in f'"""{about}'.split("\n\n")]
    items = [
        textwrap.fill(f"{name}: {text}", width, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in meanings.items()
    ]
    return "\n\n".join([*paragraphs, "\n".join(["Args:", *items, '"""'])]).replace("\\", "\\\\")


def indent(text: str) -> str:
    return textwrap.indent(text, "    ")


def schema_in(wheel: Path) -> dict[str, Described]:
    """Only the native module is imported, so this works whatever state the package is in."""
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        sys.path.insert(0, str(Path(folder, "qreadout")))
        return dict(json.loads(importlib.import_module("_native").schema()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the wheel is")
    (wheel,) = parser.parse_args().folder.glob("*.whl")
    TARGET.write_text(render(schema_in(wheel)), encoding="utf-8")


if __name__ == "__main__":
    main()
