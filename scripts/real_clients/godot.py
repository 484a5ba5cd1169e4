"""Godot 4's two Vulkan renderers, on the scene in godot_project/."""

import re
import shutil
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Sequence

from real_clients import Failure
from real_clients.drivers import LAVAPIPE_TESTING, Client, Driver, picture_check
from real_clients.pictures import Picture
from real_clients.screen import new_screen

PROJECT = Path(__file__).with_name("godot_project")
METHODS = {"Forward+": "forward_plus", "Forward Mobile": "mobile"}
TIMEOUT_SECONDS = 900  # The first run compiles hundreds of large shaders.


@dataclass
class Run:
    started: float  # In seconds since 1970.
    output: str
    picture: Picture


def run(renderer: str, driver: Driver, options: Sequence[str] = (), size: str = "480x320") -> Run:
    """The options are those of scene.gd."""
    project = driver.cache / "project"  # Godot writes to it.
    shutil.copytree(PROJECT, project, dirs_exist_ok=True)
    path = driver.folder / "frame.png"
    with new_screen(1280, 720) as screen:
        started = time.time()
        output = driver.run(
            ["godot", "--path", str(project), "--display-driver", "x11", "--audio-driver", "Dummy",
             "--rendering-driver", "vulkan", "--rendering-method", METHODS[renderer],
             "--fixed-fps", "60", "--resolution", size, "--", str(path), *options],
            {"DISPLAY": screen.display_name}, timeout_seconds=TIMEOUT_SECONDS)
    # Godot falls back on another renderer, and goes on after a pipeline that fails.
    if not re.search(f"Vulkan .* {re.escape(renderer)} .*{driver.device_name}", output):
        raise Failure(f"Godot did not use {renderer} on {driver.name}")
    if error := re.search(r"^(SCRIPT )?ERROR: .*", output, re.MULTILINE):
        raise Failure(f"on {driver.name}, {error[0]}")
    return Run(started, output, Picture.take_png(path))


def render(renderer: str, driver: Driver) -> Picture:
    return run(renderer, driver).picture


CLIENT = Client("godot", [], [picture_check(name, partial(render, name)) for name in METHODS],
                LAVAPIPE_TESTING, tree_packages=["godot"])
