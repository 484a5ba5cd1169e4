"""Runs programs on a driver, and on two side by side."""

import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence

from real_clients import Failure
from real_clients.pictures import Picture, compare
from real_clients.screen import new_screen

TIMEOUT_SECONDS = 300
Variables = Optional[Mapping[str, str]]


@dataclass(frozen=True)
class Peer:
    name: str
    device_name: str
    package: str  # Debian's.
    manifest_pattern: str


LAVAPIPE = Peer("lavapipe", "llvmpipe", "mesa-vulkan-drivers",
                "/usr/share/vulkan/icd.d/lvp_icd*.json")
SWIFTSHADER = Peer("SwiftShader", "SwiftShader", "chromium",
                   "/usr/lib/chromium/vk_swiftshader_icd.json")


@dataclass
class Driver:
    name: str
    device_name: str  # What programs call it.
    manifest: Path
    folder: Path  # For its log, its pictures and its shader caches.

    def run(self, command: Sequence[str], variables: Variables = None) -> str:
        """Returns all that the command printed."""
        environment = {**os.environ, "VK_ICD_FILENAMES": str(self.manifest),
                       "VK_DRIVER_FILES": str(self.manifest), "XDG_RUNTIME_DIR": str(self.folder),
                       "XDG_CACHE_HOME": str(self.folder / "cache"), **(variables or {})}
        environment.pop("WAYLAND_DISPLAY", None)
        program = f"{Path(command[0]).name} on {self.name}"
        try:
            done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL,
                                  capture_output=True, text=True, errors="replace",
                                  timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            raise Failure(f"{program} ran for over {TIMEOUT_SECONDS} seconds") from None
        except OSError as error:
            raise Failure(f"cannot run {command[0]}: {error.strerror}") from None
        output = done.stdout + done.stderr
        log = self.folder / "log.txt"
        with log.open("a") as file:
            file.write(f"$ {shlex.join(command)}\n{output}\n")
        if done.returncode != 0:
            raise Failure(f"{program} ended with status {done.returncode}; see {log}")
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
    packages: Sequence[str]  # Debian's.
    checks: Sequence[Check]
    peer: Peer = LAVAPIPE
