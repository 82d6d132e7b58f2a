"""The Rust tests, run one at a time on models that hold the mutants."""

from __future__ import annotations

import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from install_tools import CHECKOUT, TOOLS, verilator_is_recent

# These test the host alone, or take every design for granted.
NOT_OF_HARDWARE = {
    "bitstream",
    "cli",
    "cosim",
    "docs",
    "files",
    "formats",
    "generator",
    "hdl",
    "ion_calibration",
    "release",
    "results",
    "serve",
}


@dataclass(frozen=True)
class Test:
    program: str
    folder: str
    name: str

    @property
    def is_of_one_block(self) -> bool:
        return Path(self.program).name.startswith("blocks-")


@dataclass
class Outcome:
    passed: bool
    seconds: float
    # The mutants that were in the designs that it simulated.
    reached: set[int]
    printed: str


def tests() -> list[Test]:
    command = ["cargo", "test", "--workspace", "--no-run", "--message-format", "json"]
    built = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True, check=True)
    found = []
    for message in map(json.loads, built.stdout.splitlines()):
        target = message.get("target", {})
        if target.get("kind") != ["test"] or target["name"] in NOT_OF_HARDWARE:
            continue
        program, folder = message["executable"], str(Path(message["manifest_path"]).parent)
        listed = subprocess.check_output([program, "--list", "--format", "terse"], text=True)
        names = [line.removesuffix(": test") for line in listed.splitlines()]
        found += [Test(program, folder, name) for name in names if "measured" not in name]
    return found


class Runner:
    def __init__(self, work: Path, seed: int) -> None:
        installed = str(TOOLS / "verilator/bin/verilator_bin")
        real = os.environ.get("QREADOUT_VERILATOR") or (
            "verilator" if verilator_is_recent() else installed
        )
        stand_in = work / "verilator"
        words = [sys.executable, "-m", "mutation.verilator", str(work), str(seed), real]
        scripts = shlex.quote(str(CHECKOUT / "scripts"))
        stand_in.write_text(f'#!/bin/sh\nPYTHONPATH={scripts} exec {shlex.join(words)} "$@"\n')
        stand_in.chmod(0o755)
        self.environment = os.environ | {
            "QREADOUT_VERILATOR": str(stand_in),
            "QREADOUT_CACHE": str(work / "models"),
        }

    def run(self, test: Test, mutant: int = 0, limit: float | None = None) -> Outcome:
        """A test that takes more than `limit` seconds of a processor hangs, and has failed."""
        limited = f'ulimit -c 0; ulimit -t {int(limit) + 1 if limit else "unlimited"}; exec "$@"'
        with tempfile.TemporaryDirectory() as folder:
            reached = Path(folder, "reached")
            reached.touch()
            own = {
                "QREADOUT_MUTANT": str(mutant),
                "QREADOUT_REACHED": str(reached),
                "TMPDIR": folder,
            }
            began = time.monotonic()
            process = subprocess.Popen(
                ["sh", "-c", limited, "sh", test.program, "--exact", test.name],
                cwd=test.folder,
                env=self.environment | own,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
            try:
                printed = process.communicate(timeout=limit and 30 + 5 * limit)[0].decode(
                    errors="replace"
                )
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()
                printed = "It hangs."
            numbers = set(map(int, reached.read_text().split()))
            return Outcome(process.returncode == 0, time.monotonic() - began, numbers, printed)
