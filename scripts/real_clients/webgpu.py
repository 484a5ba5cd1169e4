"""WebGPU: the jobs of webgpu_jobs.mjs, through Dawn in Node and through wgpu in Deno."""

import struct
from functools import partial
from pathlib import Path
from typing import Callable

from real_clients import Failure, npm
from real_clients.drivers import LAVAPIPE, LAVAPIPE_TESTING, Check, Client, Driver, Pair, Peer
from real_clients.pictures import Picture

JOBS = str(Path(__file__).with_name("webgpu_jobs.mjs"))
PICTURE_SIZE = 256
GROUP_SIZE, GROUP_COUNT = 256, 64

# Runs a job with these arguments, and returns what it printed.
Runtime = Callable[[Pair, Driver, list[str]], str]


def dawn(pair: Pair, driver: Driver, arguments: list[str]) -> str:
    module = npm.install(pair.downloads, "webgpu", "0.6.2") / "index.js"
    return driver.run(["node", JOBS, *arguments, str(module)])


def wgpu(pair: Pair, driver: Driver, arguments: list[str]) -> str:
    deno = npm.install(pair.downloads, "@deno/linux-x64-glibc", "2.9.6") / "deno"
    return driver.run([str(deno), "run", "--unstable-webgpu", "--allow-write", JOBS, *arguments],
                      {"SCORIA_CONFORMANCE_VERSION": "1.3.0.0", "DENO_WEBGPU_BACKEND": "vulkan",
                       "DENO_NO_UPDATE_CHECK": "1"})


def read_back(runtime: Runtime, job: str, pair: Pair, driver: Driver) -> bytes:
    path = driver.folder / "result.bin"
    driver.require_named_in(runtime(pair, driver, [job, str(path)]))
    result = path.read_bytes()
    path.unlink()
    return result


def render(runtime: Runtime, pair: Pair) -> str:
    def draw(driver: Driver) -> Picture:
        texels = read_back(runtime, "render", pair, driver)
        return Picture.from_channels(PICTURE_SIZE, PICTURE_SIZE, texels, "rgba")

    return pair.compare_pictures(f"{runtime.__name__} render", draw)


def compute(runtime: Runtime, pair: Pair) -> str:
    """Each workgroup sums the squares of its invocations' numbers, up to each one."""
    sums = [sum(n * n for n in range(last - last % GROUP_SIZE, last + 1)) % 2**32
            for last in range(GROUP_SIZE * GROUP_COUNT)]
    for driver in (pair.scoria, pair.peer):
        if read_back(runtime, "compute", pair, driver) != struct.pack(f"<{len(sums)}I", *sums):
            raise Failure(f"the sums are wrong on {driver.name}")
    return f"{len(sums)} prefix sums are exact on both"


def client(runtime: Runtime, peer: Peer) -> Client:
    checks = [Check("render", partial(render, runtime)),
              Check("compute", partial(compute, runtime))]
    return Client(runtime.__name__, npm.PACKAGES, checks, peer)


# Dawn refuses Debian 12's lavapipe, and SwiftShader's depth is wrong where the blades cross.
DAWN = client(dawn, LAVAPIPE_TESTING)
WGPU = client(wgpu, LAVAPIPE)
