"""A program that can be killed, paused and started again, with one log for all its runs."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from rig.expect import PATIENCE_SECONDS, CheckError, expect, expect_same

Word = str | Path


def environment(variables: Mapping[str, str]) -> dict[str, str]:
    """Ours, less any settings of the person who runs the checks."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("LODEWAY_")}
    return {**inherited, "NO_COLOR": "1", **variables}


def run(*command: Word) -> bytes:
    """The output of a command that must succeed."""
    done = subprocess.run(
        command, capture_output=True, env=environment({}), timeout=PATIENCE_SECONDS, check=False
    )
    expect(done.returncode == 0, f"{command} failed: {done.stderr.decode(errors='replace')}")
    return done.stdout


class Process:
    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self._log = folder / "log"
        self._child: subprocess.Popen[bytes] | None = None
        self._run_offset = 0

    def launch(self, command: Sequence[Word], variables: Mapping[str, str]) -> None:
        expect(self._child is None, f"{self.name} is running already")
        self._note("started")
        self._run_offset = self._log.stat().st_size
        with self._log.open("ab") as log:
            self._child = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(variables),
            )

    @property
    def is_started(self) -> bool:
        return self._child is not None

    @property
    def pid(self) -> int:
        assert self._child is not None
        return self._child.pid

    def has_exited(self) -> bool:
        return self._child is not None and self._child.poll() is not None

    def expect_no_crash(self) -> None:
        expect(not self.has_exited(), f"{self.name} exited by itself: {self.output()[-500:]}")
        expect("panicked at" not in self.log(), f"{self.name} panicked")

    def pause(self) -> None:
        self._send(signal.SIGSTOP)

    def resume(self) -> None:
        self._send(signal.SIGCONT)

    def kill(self) -> None:
        self._send(signal.SIGKILL)
        self.exit_status()

    def stop(self) -> None:
        self._send(signal.SIGTERM)
        expect_same(f"the exit status of {self.name} on SIGTERM", self.exit_status(), 0)

    def exit_status(self) -> int:
        assert self._child is not None
        try:
            status = self._child.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            raise CheckError(f"{self.name} did not exit") from None
        self._child = None
        return status

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._child.wait()

    def log(self) -> str:
        return self._log.read_text(errors="replace") if self._log.exists() else ""

    def output(self) -> str:
        """What the latest run has printed."""
        return self._log.read_bytes()[self._run_offset :].decode(errors="replace")

    def _send(self, number: signal.Signals) -> None:
        assert self._child is not None
        self.expect_no_crash()
        self._note(number.name)
        self._child.send_signal(number)

    def _note(self, event: str) -> None:
        with self._log.open("a") as log:
            print(f"-- {event}", file=log)
