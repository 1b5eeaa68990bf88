"""A child process that is asked one line at a time, and killed if it takes too long."""

import os
import signal
import subprocess
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, NoReturn

from hacproof.conformance.faults import Fault, shortened
from hacproof.model.errors import InputError

LONGEST_LINE = 1 << 24
KEPT_STDERR = 2000


class Process:
    """It leads a process group, so that whatever it starts ends with it."""

    def __init__(self, pid: int, wait: Callable[[], int], pipes: Sequence[IO[bytes]]) -> None:
        self._pid, self._wait = pid, wait
        self._stdin, self._stdout, self._stderr = pipes
        self._said = b""
        self._deadline = float("inf")
        self._timed_out = False
        self._status = 0
        self._closed = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._drain, self._watch)]
        for thread in self._threads:
            thread.start()

    @classmethod
    def spawn(cls, command: Sequence[str]) -> "Process":
        pipe = subprocess.PIPE
        try:
            child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
        except OSError as error:
            raise InputError(f"cannot start {command[0]!r}: {error.strerror}") from None
        assert child.stdin and child.stdout and child.stderr
        return cls(child.pid, child.wait, (child.stdin, child.stdout, child.stderr))

    @classmethod
    def fork(cls, serve: Callable[[], NoReturn]) -> "Process":
        """For functions that have no name to be imported by."""
        (child_in, to_child), (from_child, child_out), (errors, child_errors) = os.pipe(), os.pipe(), os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            os.setsid()
            for stream, end in enumerate((child_in, child_out, child_errors)):
                os.dup2(end, stream)
            for end in (to_child, from_child, errors, child_in, child_out, child_errors):
                os.close(end)
            serve()
        for end in (child_in, child_out, child_errors):
            os.close(end)
        pipes = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb"), os.fdopen(errors, "rb")
        return cls(pid, lambda: os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), pipes)

    def ask(self, line: bytes, seconds: float) -> bytes:
        """The next line that is not blank. Without one, the process is closed, and that is a `Fault`."""
        self._deadline = time.monotonic() + seconds
        try:
            with suppress(OSError):  # a process that has ended may still have left something to read
                self._stdin.write(line)
                self._stdin.flush()
            while (answer := self._stdout.readline(LONGEST_LINE)) in (b"\n", b"\r\n"):
                pass
        finally:
            self._deadline = float("inf")
        if answer and not self._timed_out:
            return answer
        self.close()
        lines = [line for line in self._said.decode(errors="replace").splitlines() if line.strip()]
        errors = [line for line in lines[:-3] if "error" in line.lower()]  # a stack trace may have followed
        said, status = [f"stderr: {shortened(line)}" for line in (*errors[:1], *lines[-3:])], self._status
        if self._timed_out:
            raise Fault("hang", f"no answer within {seconds:.2g} seconds", said)
        ending = f"exit status {status}" if status >= 0 else f"signal {-status} ({signal.strsignal(-status)})"
        raise Fault("crash", f"the process ended with {ending}", said)

    def close(self) -> None:
        """End its input and, unless it then ends at once, kill it."""
        if self._closed.is_set():
            return
        self._closed.set()
        drain, watch = self._threads
        watch.join()
        with suppress(OSError):
            os.set_blocking(self._stdin.fileno(), False)
        with suppress(OSError):
            self._stdin.close()
        drain.join(0.3)
        self._kill()
        self._status = self._wait()
        drain.join(0.3)
        self._stdout.close()

    def _kill(self) -> None:
        with suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)

    def _watch(self) -> None:
        while not self._closed.wait(0.05):
            if time.monotonic() > self._deadline:
                self._timed_out = True
                self._kill()

    def _drain(self) -> None:
        with self._stderr:
            while chunk := os.read(self._stderr.fileno(), 1 << 16):
                self._said = (self._said + chunk)[-KEPT_STDERR:]
