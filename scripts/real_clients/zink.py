"""OpenGL through Mesa's Zink: glxinfo and glmark2."""

import re
from functools import partial
from typing import Sequence

from real_clients import Failure
from real_clients.drivers import Check, Client, Driver, Pair, picture_check
from real_clients.pictures import Picture

ZINK = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "zink",
        "MESA_LOADER_DRIVER_OVERRIDE": "zink"}
SECONDS_PER_SCENE = 1.5

# glmark2 validates one pixel of a scene, and of some scenes none. These are compared whole; in the
# others the first frame is empty, or depends on the clock.
SCENES = ("build", "texture:texture-filter=mipmap", "shading:shading=cel", "effect2d", "pulsar",
          "bump:bump-render=height", "desktop:effect=blur", "buffer", "shadow", "loop")


def run_gl(driver: Driver, command: Sequence[str]) -> tuple[str, Picture]:
    output, picture = driver.run_in_window(command, ZINK)
    if not re.search(r"(GL_RENDERER|renderer string):\s+zink", output):
        raise Failure(f"{command[0]} did not use Zink on {driver.name}")
    return output, picture


def core_version(pair: Pair) -> str:
    found = re.search(r"core profile version string: (\S+)", run_gl(pair.scoria, ["glxinfo"])[0])
    version = found[1] if found else "none"
    if version != "4.6":
        raise Failure(f"the core profile's version is {version}")
    return f"OpenGL {version} core"


def validation(pair: Pair) -> str:
    ours, theirs = (re.findall(r"^(\[.*): Validation: (\w+)$",
                               run_gl(driver, ["glmark2", "--validate"])[0], re.MULTILINE)
                    for driver in (pair.scoria, pair.peer))
    our_count, their_count = (sum(verdict == "Success" for _, verdict in each)
                              for each in (ours, theirs))
    summary = f"{our_count} successes; {their_count} on {pair.peer.name}"
    if ours != theirs or our_count == 0:
        raise Failure(summary)
    return summary


def first_frame(scene: str, driver: Driver) -> Picture:
    # Twice, since glmark2 may close its window before Zink has presented the last frame.
    twice = ["--benchmark", scene] * 2
    return run_gl(driver, ["glmark2", "--validate", "--frame-end", "swap", *twice])[1]


def score(pair: Pair) -> str:
    def measure(driver: Driver) -> int:
        run_gl(driver, ["glmark2", "--validate"])  # Fills the shader caches.
        output, _ = run_gl(driver, ["glmark2", "--benchmark", f":duration={SECONDS_PER_SCENE}"])
        found = re.search(r"glmark2 Score: ([1-9]\d*)", output)
        if not found:
            raise Failure(f"glmark2 gave no score on {driver.name}")
        return int(found[1])

    ours, theirs = measure(pair.scoria), measure(pair.peer)
    return f"{ours}; {theirs} on {pair.peer.name}; {ours / theirs:.2f}x"


PACKAGES = ["libgl1-mesa-dri", "libgl1", "mesa-utils", "glmark2-x11"]
CLIENT = Client("zink", PACKAGES, [
    Check("glxinfo", core_version, is_quick=True),
    Check("glmark2 --validate", validation, is_quick=True),
    *(picture_check(f"glmark2 {scene}", partial(first_frame, scene)) for scene in SCENES)])
SCORE = Client("zink", PACKAGES, [Check("glmark2 score", score, is_quick=True)])
