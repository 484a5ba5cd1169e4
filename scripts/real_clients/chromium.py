"""WebGL 2 in headless Chromium, through ANGLE's Vulkan back end, on webgl_page.html."""

import json
import os
import re
import statistics
import tempfile
from pathlib import Path
from typing import Sequence

from real_clients import Failure
from real_clients.drivers import SWIFTSHADER, Check, Client, Driver, Pair, Peer, picture_check
from real_clients.pictures import Picture

PAGE = Path(__file__).with_name("webgl_page.html").resolve()
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync",
           "--disable-quic", "--no-first-run"]
# ANGLE has no WebGL 2 on Debian 12's lavapipe, so the peer is the same rasterizer through OpenGL.
LLVMPIPE = Peer("llvmpipe", "llvmpipe", "libgl1-mesa-dri", manifest_pattern=None)
RENDERER_FLAGS = {
    "Scoria": ["--enable-gpu", "--use-gl=angle", "--use-angle=vulkan", "--ignore-gpu-blocklist"],
    "llvmpipe": ["--enable-gpu", "--use-gl=angle", "--use-angle=gl-egl", "--ignore-gpu-blocklist"],
    "SwiftShader": ["--use-gl=angle", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"]}
SCORE_ROUNDS = 3


def visit(driver: Driver, job: str, options: Sequence[str] = ()) -> dict[str, float]:
    """Returns the figures that the page reports."""
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium has none for root.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        output = driver.run(["chromium", "--headless", f"--user-data-dir={profile}", *OFFLINE,
                             *as_root, *RENDERER_FLAGS[driver.name], "--dump-dom", *options,
                             f"{PAGE.as_uri()}#{job}"], {"LIBGL_ALWAYS_SOFTWARE": "1"})
    found = re.search(r'<output hidden="">(.+)</output>', output)
    report = json.loads(found[1]) if found else {"error": "it reports nothing"}
    if "error" in report:
        raise Failure(f"the page fails on {driver.name}: {report['error']}")
    driver.require_named_in(report["renderer"])
    return dict(report["figures"])


def screenshot(driver: Driver) -> Picture:
    path = driver.folder / "screenshot.png"
    visit(driver, "picture", [f"--screenshot={path}", "--window-size=640,480", "--hide-scrollbars"])
    return Picture.take_png(path)


def score(pair: Pair) -> str:
    rounds = [(visit(pair.scoria, "speed"), visit(pair.peer, "speed")) for _ in range(SCORE_ROUNDS)]
    results = []
    for scene in rounds[0][0]:
        ours, theirs = (statistics.median(run[scene] for run in runs) for runs in zip(*rounds))
        results.append(f"{scene} {ours:.1f} against {theirs:.1f}, {ours / theirs:.2f}x")
    return "; ".join(results)


CLIENT = Client("chromium", ["chromium", "libegl1", "libgles2"],
                [picture_check("WebGL 2 screenshot", screenshot)], LLVMPIPE)
SCORE = Client("chromium", ["chromium"], [Check("WebGL 2 frames a second", score)], SWIFTSHADER)
