"""Godot's speed beside lavapipe's, from a cold start."""

import re
import shutil
import time
from dataclasses import replace
from statistics import median

from real_clients import Failure, godot
from real_clients.drivers import Check, Driver, Pair

COLD_RUNS = 3


def number_after(label: str, output: str) -> float:
    if found := re.search(label + r": ([\d.]+)", output):
        return float(found[1])
    raise Failure(f"Godot did not print its {label}")


def forget_machine_code(driver: Driver) -> None:
    """Godot's own cache of SPIR-V stays."""
    for pattern in ("scoria", "mesa_shader_cache*", "godot/app_userdata/*/vulkan"):
        for folder in driver.cache.glob(pattern):
            shutil.rmtree(folder)


def start_cold(driver: Driver) -> tuple[float, float]:
    """Gives the seconds to the fourth frame, and to the end of the process."""
    forget_machine_code(driver)
    run = godot.run("Forward+", driver, ["frames=4"])
    return number_after("last frame at", run.output) - run.started, time.time() - run.started


def compare_cold_starts(pair: Pair) -> str:
    drivers = (pair.scoria, pair.peer)
    for driver in drivers:
        godot.run("Forward+", driver, ["frames=4"])
    runs = [[start_cold(driver) for driver in drivers] for _ in range(COLD_RUNS)]
    (ours, our_end), (theirs, their_end) = (
        [median(run[side][moment] for run in runs) for moment in (0, 1)] for side in (0, 1))
    return (f"{ours:.1f} s against {theirs:.1f} s: {theirs / ours:.1f}x; with its pipeline cache "
            f"saved at exit, {our_end:.1f} s against {their_end:.1f} s")


SCORE = replace(godot.CLIENT, checks=[Check("cold start", compare_cold_starts)])
