"""Sascha Willems's Vulkan examples, in their benchmark mode."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Iterator, Sequence

from real_clients import Failure
from real_clients.drivers import Driver
from real_clients.pictures import Picture
from real_clients.screen import new_screen
from real_programs.contest import Contest, Result, result_of

CROWD = 4


def run(program: Path, driver: Driver, size: tuple[int, int], options: Sequence[str],
        variables: dict[str, str]) -> str:
    with ExitStack() as stack:
        if b"libxcb.so" in program.read_bytes():
            variables["DISPLAY"] = stack.enter_context(new_screen(*size)).display_name
        output = driver.run([str(program), "-w", str(size[0]), "-h", str(size[1]), "-b", *options],
                            {"NODEVICE_SELECT": "1", **variables}, cwd=driver.folder)
    driver.require_named_in(output)
    return output


def frame_rate(program: Path, seconds: int, driver: Driver) -> float:
    output = run(program, driver, (1280, 720), ["-bw", "1", "-br", str(seconds)], {})
    if found := re.search(r"^fps *: ([\d.]+)", output, re.MULTILINE):
        return float(found[1])
    raise Failure(f"{program.name} gave no frame rate on {driver.name}")


def picture(program: Path, driver: Driver) -> Picture:
    assert driver.tree
    # The layer writes on a thread of its own, and crashes if the program ends before that.
    run(program, driver, (320, 180), ["-bw", "0", "-br", "1"], {
        "VK_LAYER_PATH": str(driver.tree.root / "usr/share/vulkan/explicit_layer.d"),
        "VK_INSTANCE_LAYERS": "VK_LAYER_MESA_screenshot",
        "VK_LAYER_MESA_SCREENSHOT_CONFIG": f"frames=1,output_dir={driver.folder}"})
    return Picture.take_png(driver.folder / "1.png", over_black=False)


def crowded_rate(program: Path, seconds: int, driver: Driver) -> float:
    """The sum over several processes that run at once."""
    copies = [replace(driver, folder=driver.folder / str(index)) for index in range(CROWD)]
    for copy in copies:
        copy.folder.mkdir(mode=0o700, exist_ok=True)
    with ThreadPoolExecutor(CROWD) as pool:
        return sum(pool.map(partial(frame_rate, program, seconds), copies))


def measure(contest: Contest, programs: Sequence[Path], crowded: bool) -> Iterator[Result]:
    drivers = contest.drivers(with_debian13=True)
    for program in programs:
        try:
            if crowded:
                rates = [crowded_rate(program, 2 * contest.seconds, each) for each in drivers]
                result = result_of("crowded", program.name, "fps", drivers, rates)
                yield replace(result, peak_mib=0, peer_peak_mib=0)
                continue
            likeness = contest.likeness(drivers, program.name, partial(picture, program))
            rates = [frame_rate(program, contest.seconds, each) for each in drivers]
            result = result_of("examples", program.name, "fps", drivers, rates)
            yield replace(result, remark=likeness)
        except Failure as failure:
            contest.failures.append(str(failure))
