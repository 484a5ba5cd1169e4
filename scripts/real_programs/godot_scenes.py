"""The steady frames of four Godot scenes."""

from dataclasses import replace
from typing import Iterator

from real_clients import godot
from real_clients.drivers import Driver
from real_clients.godot_score import number_after
from real_clients.pictures import Picture
from real_programs.contest import Contest, Result, result_of

FRAMES = 30
SCENES: dict[str, tuple[str, list[str]]] = {
    "2D sprites": ("Forward+", ["sprites"]),
    "Mobile": ("Forward Mobile", []),
    "Forward+": ("Forward+", []),
    "Forward+ with effects": ("Forward+", ["effects"]),
}


def measure(contest: Contest) -> Iterator[Result]:
    drivers = contest.drivers(["godot"])
    for title, (renderer, options) in SCENES.items():
        def small_picture(driver: Driver) -> Picture:
            """It fills the caches too."""
            return godot.run(renderer, driver, options).picture

        likeness = contest.likeness(drivers, title, small_picture)
        runs = [godot.run(renderer, driver, [*options, f"frames={FRAMES}"], "1280x720")
                for driver in drivers]
        rates = [1000 / number_after("frame time", run.output) for run in runs]
        yield replace(result_of("Godot", title, "fps", drivers, rates), remark=likeness)
