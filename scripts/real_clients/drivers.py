"""Runs programs on a driver, and on two side by side."""

import os
import re
import shlex
import subprocess
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence

from real_clients import Failure
from real_clients.pictures import Picture, compare
from real_clients.screen import new_screen
from real_clients.trees import Tree

TIMEOUT_SECONDS = 300
Variables = Optional[Mapping[str, str]]


@dataclass(frozen=True)
class Peer:
    name: str
    device_name: str
    package: str  # Debian's.
    manifest_pattern: Optional[str]  # None if it is not a Vulkan driver.
    release: Optional[str] = None  # If it and its clients come from a tree of another Debian.

    def find_manifest(self, tree: Optional[Tree]) -> Path:
        if self.manifest_pattern is None:
            return Path(os.devnull)
        for path in (tree.root if tree else Path("/")).glob(self.manifest_pattern.lstrip("/")):
            return path
        raise Failure(f"{self.name} is not installed; Debian has it in {self.package}")


LAVAPIPE = Peer("lavapipe", "llvmpipe", "mesa-vulkan-drivers",
                "/usr/share/vulkan/icd.d/lvp_icd*.json")
LAVAPIPE_13 = replace(LAVAPIPE, release="trixie")
LAVAPIPE_TESTING = replace(LAVAPIPE, release="testing")
SWIFTSHADER = Peer("SwiftShader", "SwiftShader", "chromium",
                   "/usr/lib/chromium/vk_swiftshader_icd.json")


def wait_for(process: "subprocess.Popen[bytes]", program: str, timeout_seconds: int) -> float:
    """Gives the peak of its resident memory, in MiB."""
    deadline = time.monotonic() + timeout_seconds
    try:
        while time.monotonic() < deadline:
            ended, status, usage = os.wait4(process.pid, os.WNOHANG)
            if ended:
                process.returncode = os.waitstatus_to_exitcode(status)
                return float(usage.ru_maxrss) / 1024
            time.sleep(0.02)
        raise Failure(f"{program} ran for over {timeout_seconds} seconds")
    finally:
        process.kill()
        process.wait()


@dataclass
class Driver:
    name: str
    device_name: str  # What programs call it.
    manifest: Path
    folder: Path  # For its log and its pictures.
    cache: Path  # For its shader caches and its clients', which outlast a run.
    tree: Optional[Tree] = None
    peak_mib: float = 0  # Of the last command that it ran.

    def run(self, command: Sequence[str], variables: Variables = None, *,
            cwd: Optional[Path] = None, timeout_seconds: int = TIMEOUT_SECONDS,
            may_fail: bool = False) -> str:
        """Returns all that the command printed. With `may_fail`, a status of 1 is no failure."""
        environment = {**os.environ, "VK_ICD_FILENAMES": str(self.manifest),
                       "VK_DRIVER_FILES": str(self.manifest), "XDG_RUNTIME_DIR": str(self.folder),
                       "XDG_CACHE_HOME": str(self.cache), "XDG_DATA_HOME": str(self.cache),
                       "XDG_CONFIG_HOME": str(self.cache)}
        for name in ("DISPLAY", "WAYLAND_DISPLAY"):
            environment.pop(name, None)
        program = f"{Path(command[0]).name} on {self.name}"
        if self.tree:
            command = self.tree.command(command)
        log = self.folder / "log.txt"
        with log.open("a+", errors="replace") as file:
            print(f"$ {shlex.join(command)}", file=file, flush=True)
            start = file.tell()
            try:
                process = subprocess.Popen(command, env={**environment, **(variables or {})},
                                           cwd=cwd, stdin=subprocess.DEVNULL, stdout=file,
                                           stderr=file)
            except OSError as error:
                raise Failure(f"cannot run {command[0]}: {error.strerror}") from None
            self.peak_mib = wait_for(process, program, timeout_seconds)
            status = process.returncode
            file.seek(start)
            output = file.read()
        if status not in ((0, 1) if may_fail else (0,)):
            raise Failure(f"{program} ended with status {status}; see {log}")
        return output

    def run_in_window(self, command: Sequence[str],
                      variables: Variables = None) -> tuple[str, Picture]:
        """Returns what the command printed, and the last frame that it showed."""
        with new_screen() as screen:
            output = self.run(command, {**(variables or {}), "DISPLAY": screen.display_name})
            self.require_named_in(output)
            return output, screen.picture()

    def require_named_in(self, output: str) -> None:
        """Guards against a program that quietly falls back on another renderer."""
        if self.device_name not in output:
            raise Failure(f"the program does not say that it ran on {self.name}")


@dataclass
class Pair:
    scoria: Driver
    peer: Driver
    downloads: Path  # For npm's packages.

    def compare_pictures(self, title: str, draw: Callable[[Driver], Picture]) -> str:
        def saved_picture(driver: Driver) -> Picture:
            picture = draw(driver)
            picture.save_png(driver.folder / (re.sub(r"\W+", "-", title).strip("-") + ".png"))
            return picture

        return compare(saved_picture(self.scoria), saved_picture(self.peer))


@dataclass
class Check:
    title: str
    run: Callable[[Pair], str]  # Says what it found, or raises Failure.
    is_quick: bool = False


def picture_check(title: str, draw: Callable[[Driver], Picture], is_quick: bool = False) -> Check:
    return Check(title, lambda pair: pair.compare_pictures(title, draw), is_quick)


@dataclass
class Client:
    name: str
    packages: Sequence[str]  # Debian's, for this system.
    checks: Sequence[Check]
    peer: Peer = LAVAPIPE
    tree_packages: Sequence[str] = ()  # For the tree of the peer's release.
