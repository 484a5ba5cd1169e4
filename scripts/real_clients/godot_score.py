"""Godot's speed beside lavapipe's: from a cold start, and in the steady frames of four scenes."""

import re
import shutil
import time
from dataclasses import replace
from functools import partial
from statistics import median

from real_clients import Failure, godot
from real_clients.drivers import Check, Driver, Pair
from real_clients.pictures import Picture

COLD_RUNS = 3
STEADY_FRAMES = 40
SCENES: dict[str, tuple[str, list[str]]] = {
    "2D sprites": ("Forward+", ["sprites"]),
    "Mobile": ("Forward Mobile", []),
    "Forward+": ("Forward+", []),
    "Forward+ with effects": ("Forward+", ["effects"]),
}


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


def compare_frames(title: str, pair: Pair) -> str:
    renderer, options = SCENES[title]
    milliseconds = []

    def draw(driver: Driver) -> Picture:
        godot.run(renderer, driver, [*options, "frames=4"])  # It fills the caches.
        run = godot.run(renderer, driver, [*options, f"frames={STEADY_FRAMES}"], "1280x720")
        milliseconds.append(number_after("frame time", run.output))
        return run.picture

    try:
        likeness = pair.compare_pictures(title, draw)
    except Failure as difference:
        if len(milliseconds) < 2:
            raise
        likeness = f"pictures differ: {difference}"
    ours, theirs = milliseconds
    return f"{ours:.0f} ms against {theirs:.0f} ms: {theirs / ours:.1f}x; {likeness}"


SCORE = replace(godot.CLIENT, checks=[
    Check("cold start", compare_cold_starts),
    *(Check(title, partial(compare_frames, title)) for title in SCENES)])
