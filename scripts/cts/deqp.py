"""Drives deqp-vk processes, and outlives their crashes and hangs."""

import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterator, Optional

from cts import UsageError
from cts.results import Result

CASE_START = re.compile(r"Test case '(.+)'\.\.")
CASE_END = re.compile(
    r"  (Pass|Fail|\w+Warning|NotSupported|ResourceError|InternalError|Crash|Timeout|Waiver"
    r"|DeviceLost|Pending) \((.*?)\)?")
# Between cases deqp-vk builds whole groups, which has nothing to do with the driver.
START_UP_SECONDS = 600.0


@dataclass
class Session:
    """What one deqp-vk process has said so far."""

    results: list[Result] = field(default_factory=list)
    running: Optional[str] = None
    since: float = field(default_factory=time.monotonic)
    chatter: deque[str] = field(default_factory=lambda: deque(maxlen=8))
    done: bool = False
    timed_out: bool = False

    def hear(self, line: str) -> None:
        if started := CASE_START.fullmatch(line):
            self.running, self.since = started[1], time.monotonic()
            self.chatter.clear()
        elif self.running and (ended := CASE_END.fullmatch(line)):
            self.finish(ended[1], ended[2])
        elif line == "DONE!":
            self.done = True
        elif line.strip():
            self.chatter.append(line.strip())

    def finish(self, status: str, message: str) -> None:
        assert self.running
        now = time.monotonic()
        message = " | ".join([message, *self.chatter])
        self.results.append(Result(self.running, status, now - self.since, message))
        self.running, self.since = None, now
        self.chatter.clear()


def describe_exit(code: int) -> str:
    return f"exit status {code}" if code >= 0 else signal.strsignal(-code) or f"signal {-code}"


@dataclass
class Deqp:
    program: Path
    environment: dict[str, str]
    timeout_seconds: float
    log_folder: Path
    full_logs: bool
    stop: threading.Event = field(default_factory=threading.Event)

    def expand(self, pattern: str) -> list[str]:
        listing = subprocess.run(
            [self.program, "--deqp-runmode=stdout-caselist", f"--deqp-case={pattern}",
             "--deqp-log-filename=/dev/null"],
            cwd=self.program.parent, env=self.environment, capture_output=True, text=True)
        cases = re.findall(r"^TEST: (\S+)$", listing.stdout, re.MULTILINE)
        if not cases:
            raise UsageError(f"no case matches {pattern}\n{listing.stderr}".strip())
        return cases

    def run(self, cases: list[str], report: Callable[[list[Result]], None]) -> None:
        """Reports each case once, starting deqp-vk again after each crash or hang."""
        while cases and not self.stop.is_set():
            session = self.run_once(cases)
            seen = {result.case for result in session.results}
            cases = [case for case in cases if case not in seen]
            if session.done and not session.results:
                session.results = [Result(case, "Missing", 0, "deqp-vk has no such case")
                                   for case in cases]
                cases = []
            report(session.results)

    def run_once(self, cases: list[str]) -> Session:
        session = Session()
        with tempfile.TemporaryDirectory(prefix="run-cts-") as scratch:
            case_list, log = Path(scratch, "cases.txt"), Path(scratch, "log.qpa")
            case_list.write_text("\n".join(cases) + "\n")
            with subprocess.Popen(self.command(case_list, log), cwd=self.program.parent,
                                  env=self.environment, stdin=subprocess.DEVNULL,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                  start_new_session=True) as process:
                for line in self.lines(process, session):
                    session.hear(line)
            if not self.stop.is_set():
                self.account_for_exit(session, process.returncode)
            self.keep_logs(log, {r.case for r in session.results if r.failed or r.warned})
        return session

    def command(self, case_list: Path, log: Path) -> list[str]:
        detail = "enable" if self.full_logs else "disable"
        return [str(self.program), f"--deqp-caselist-file={case_list}",
                f"--deqp-log-filename={log}", f"--deqp-log-images={detail}",
                f"--deqp-log-shader-sources={detail}", f"--deqp-log-decompiled-spirv={detail}",
                f"--deqp-log-flush={detail}", "--deqp-shadercache=disable"]

    def lines(self, process: "subprocess.Popen[bytes]", session: Session) -> Iterator[str]:
        """Yields the process's output until it ends, and ends it when it takes too long."""
        assert process.stdout
        pending = b""
        while True:
            if select.select([process.stdout], [], [], 0.2)[0]:
                chunk = os.read(process.stdout.fileno(), 1 << 16)
                if not chunk:
                    return
                *complete, pending = (pending + chunk).split(b"\n")
                yield from (line.decode(errors="replace") for line in complete)
            working = session.running or session.done
            limit = self.timeout_seconds if working else START_UP_SECONDS
            session.timed_out = time.monotonic() - session.since > limit
            if session.timed_out or self.stop.is_set():
                os.killpg(process.pid, signal.SIGKILL)
                return

    def account_for_exit(self, session: Session, code: int) -> None:
        status, cause = "Crash", describe_exit(code)
        if session.timed_out:
            status, cause = "Timeout", "no answer in time"
        if session.running:
            session.finish(status, cause)
        elif session.results and code < 0:
            # The last case is the likeliest cause of a fault in tearing down.
            session.running = session.results.pop().case
            session.finish(status, f"{cause}, after the case had ended")
        elif not session.results and not session.done:
            raise UsageError("\n".join([f"deqp-vk ran no case ({cause}):", *session.chatter]))

    def keep_logs(self, log: Path, cases: set[str]) -> None:
        if not cases or not log.exists():
            return
        for section in log.read_text(errors="replace").split("#beginTestCaseResult ")[1:]:
            case = section.partition("\n")[0]
            if case in cases:
                # File names end at 255 bytes, and a case's last words tell it from its neighbours.
                Path(self.log_folder, case[-250:] + ".qpa").write_text(
                    "#beginTestCaseResult " + section)
