"""Our end of the JSON-lines protocol."""

import base64
import json
import sys
import time
from contextlib import redirect_stdout

import numpy as np

from hacproof.conformance.faults import Fault, shortened
from hacproof.conformance.targets.declaration import listed
from hacproof.conformance.targets.greeting import Greeting, of_program, of_python
from hacproof.conformance.targets.launching import Launcher
from hacproof.conformance.targets.loading import load
from hacproof.conformance.targets.pacing import FIRST_CALL, Pace
from hacproof.conformance.targets.process import Process
from hacproof.conformance.targets.protocol import ARRAYS, HELLO, Message
from hacproof.model.errors import InputError

_LOADING = 6  # times the timeout, for the imports of a Python target or a built-in one


class Client:
    """Starts the target when it is needed, and again after a hang, a crash or rubbish."""

    def __init__(self, launcher: Launcher, timeout: float, described: Message) -> None:
        self.launcher, self.described = launcher, described
        self.pace = Pace(timeout)
        self.answers = 0
        self.generation = 0  # how many processes have been started
        self._starts = list(launcher.starts)
        self._process: Process | None = None
        self._asked = 0
        self._greeting: Greeting | None = None

    def greeting(self) -> Greeting:
        """A user's program that fails here raises `Fault`. Any other target could not be loaded: `InputError`."""
        while self._greeting is None:
            try:
                reply = self._start()
                read = self._of_python if self.launcher.is_python else of_program
                self._greeting = read(reply, self.described)
                self.pace.timeout = max(self.pace.timeout, self._greeting.support.timeout)
            except (Fault, InputError) as error:
                self.close()
                if len(self._starts) > 1:
                    del self._starts[0]
                elif isinstance(error, Fault) and self.launcher.command:
                    raise Fault(error.rule, f"asked to say hello, {error.message}", error.evidence) from None
                else:
                    reason = "; ".join([error.message, *error.evidence]) if isinstance(error, Fault) else error
                    raise InputError(f"cannot use {self.launcher.name}: {reason}") from None
        return self._greeting

    def call(self, request: Message) -> Message:
        if self._process is None:
            try:
                self._start()
            except InputError as error:
                self.close()
                raise Fault("crash", f"the target did not start again: {error}") from None
        sent = request
        if self.launcher.is_python:
            arrays = {name: _packed(name, request[name]) for name in ARRAYS if request.get(name) is not None}
            sent = {"op": request["op"], "arrays": arrays, "keywords": self.greeting().options(request)}
        first, started = self._asked == 1, time.monotonic()
        reply = self._exchange(sent, self.pace.patience(request["n"], first=first))
        waited, seconds = time.monotonic() - started, reply.get("seconds")
        if isinstance(seconds, float) and 0 <= seconds < waited and not first:
            waited = max(seconds, waited / 8)  # processor time, unless it mostly waits
        if not reply.get("error"):
            self.pace.record(request["n"], waited, first=first)
        self.answers += 1
        return reply

    def close(self) -> None:
        if self._process is not None:
            self._process.close()
            self._process = None

    def _of_python(self, reply: Message, described: Message) -> Greeting:
        """The judge needs the formula of a linkage that the target's file declares, so the file is run here too."""
        if reply["has_own_linkage"] and (reference := self.launcher.references.get("")):
            with redirect_stdout(sys.stderr):
                declared = vars(load(reference))["methods"]
            described = {**described, "methods": [*declared, *listed(described.get("methods", ()))]}
        return of_python(reply | self.launcher.in_hand, described)

    def _start(self) -> Message:
        self._process, self._asked = self._starts[0](), 0
        self.generation += 1
        hello = {"op": "hello", "describe": self._greeting is None} if self.launcher.is_python else HELLO
        reply = self._exchange(hello, self.pace.timeout * (FIRST_CALL if self.launcher.command else _LOADING))
        if reply.get("error"):
            raise InputError(shortened(reply["error"]))
        return reply

    def _exchange(self, request: Message, seconds: float) -> Message:
        assert self._process is not None
        number, self._asked = self._asked, self._asked + 1
        try:
            line = self._process.ask(json.dumps({"id": number, **request}).encode() + b"\n", seconds)
        except Fault as fault:
            self._process = None
            self.pace.spent += seconds * (fault.rule == "hang")
            raise
        try:
            reply = json.loads(line)
        except (ValueError, RecursionError):
            reply = None
        if isinstance(reply, dict) and reply.get("id") == number:
            return reply
        self.close()
        wanted = f'a JSON object with "id": {number}'
        raise Fault("rubbish", f"it printed something other than {wanted}", [shortened(line.decode(errors="replace"))])


def _packed(name: str, values: list[object]) -> Message:
    """Between two Python processes, a large matrix need not be written out in decimals."""
    array = np.array(values, np.int64).reshape(-1, 2) if name == "edges" else np.array(values, np.float64)
    return {"type": array.dtype.str, "shape": array.shape, "bytes": base64.b64encode(array.tobytes()).decode()}
