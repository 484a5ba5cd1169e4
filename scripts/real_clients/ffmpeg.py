"""FFmpeg's Vulkan filters and its libplacebo filter: this system's, and Debian 13's FFmpeg 7."""

from functools import partial
from pathlib import Path
from typing import Mapping

from real_clients import Failure
from real_clients.drivers import LAVAPIPE_13, Check, Client, Driver, Pair, picture_check
from real_clients.pictures import Picture

WIDTH, HEIGHT = 320, 256
# FFmpeg 7.1 refills a frame while its upload is pending, and lavapipe then gets a later picture.
# So the filters are given one frame over and over.
UPLOAD = "trim=end_frame=1,loop=loop=-1:size=1,hwupload"


def on_gpu(filters: str, source: str = "rgba", result: str = "rgba") -> str:
    return f"[0]format={source},{UPLOAD},{filters},hwdownload,format={result}"


def mixed_on_gpu(mixer: str) -> str:
    return (f"[0]format=rgba,{UPLOAD}[under];[1]format=rgba,{UPLOAD}[over];"
            f"[under][over]{mixer},hwdownload,format=rgba")


GRAPHS = {
    "avgblur_vulkan": on_gpu("avgblur_vulkan"),
    "blend_vulkan": mixed_on_gpu("blend_vulkan=all_mode=multiply"),
    "chromaber_vulkan": on_gpu("chromaber_vulkan=dist_x=5:dist_y=5"),
    "flip_vulkan": on_gpu("flip_vulkan"),
    "gblur_vulkan": on_gpu("gblur_vulkan=sigma=3"),
    "hflip_vulkan": on_gpu("hflip_vulkan"),
    "overlay_vulkan": mixed_on_gpu("overlay_vulkan=x=100:y=80"),
    "scale_vulkan": on_gpu("scale_vulkan=w=200:h=100"),
    "scale_vulkan to NV12": on_gpu("scale_vulkan=format=nv12", result="nv12"),
    "transpose_vulkan": on_gpu("transpose_vulkan"),
    "vflip_vulkan": on_gpu("vflip_vulkan"),
    "libplacebo upscaling": on_gpu("libplacebo=w=480:h=384:upscaler=ewa_lanczos:format=rgba",
                                   source="yuv420p"),
    "libplacebo debanding": on_gpu("libplacebo=w=160:h=128:deband=1:saturation=0.5:format=rgba",
                                   source="yuv420p"),
    "libplacebo tone mapping": on_gpu(
        "setparams=color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc,"
        "libplacebo=color_primaries=bt709:color_trc=bt709:format=rgba", source="yuv420p10"),
}
GRAPHS_OF_7 = {
    # Debian 13's lavapipe maps tones differently on each run.
    **{title: graph for title, graph in GRAPHS.items() if title != "libplacebo tone mapping"},
    "bwdif_vulkan": on_gpu("bwdif_vulkan", source="yuv420p", result="yuv420p"),
    # Near an edge, it reads outside its buffers, and it has no barrier between components.
    "nlmeans_vulkan": on_gpu("nlmeans_vulkan=s=8:p=3:r=5", source="gray", result="gray")
    + ",crop=iw-16:ih-16",
    "xfade_vulkan": mixed_on_gpu("xfade_vulkan=transition=wipeleft:duration=0.16:offset=0,"
                                 "select='eq(n,2)'"),
}
PIXEL_FORMATS = ("rgba", "bgr0", "gray", "nv12", "yuv420p", "yuv444p", "p010", "yuv420p10",
                 "rgba64")


def run_graph(driver: Driver, graph: str, options: list[str], path: Path) -> bytes:
    size = f"size={WIDTH}x{HEIGHT}"
    driver.require_named_in(driver.run([
        "ffmpeg", "-y", "-v", "verbose", "-init_hw_device", "vulkan=vk", "-filter_hw_device", "vk",
        "-f", "lavfi", "-i", f"testsrc2={size}", "-f", "lavfi", "-i", f"smptebars={size}",
        "-filter_complex", graph, *options, str(path)]))
    result = path.read_bytes() if path.exists() else b""
    if not result:
        raise Failure(f"no frame came out on {driver.name}")
    path.unlink()
    return result


def round_trip(pair: Pair) -> str:
    """The second size has rows that no alignment divides."""
    def frames(graph: str) -> bytes:
        return run_graph(pair.scoria, graph, ["-frames:v", "8", "-f", "rawvideo"],
                         pair.scoria.folder / "frames.raw")

    for name in PIXEL_FORMATS:
        for size in (f"{WIDTH}:{HEIGHT}", "322:182"):
            source = f"[0]scale={size},format={name}"
            if frames(f"{source},hwupload,hwdownload,format={name}") != frames(source):
                raise Failure(f"{name} frames of {size.replace(':', 'x')} come back changed")
    return f"frames of {len(PIXEL_FORMATS)} pixel formats come back unchanged"


def filtered_frame(graph: str, driver: Driver) -> Picture:
    ppm = run_graph(driver, f"{graph},format=rgb24", ["-frames:v", "1", "-update", "1"],
                    driver.folder / "frame.ppm")
    _, dimensions, _, rgb = ppm.split(b"\n", 3)
    width, height = map(int, dimensions.split())
    return Picture(width, height, rgb)


def checks(graphs: Mapping[str, str]) -> list[Check]:
    return [picture_check(title, partial(filtered_frame, graph)) for title, graph in graphs.items()]


CLIENT = Client("ffmpeg", ["ffmpeg"], checks(GRAPHS))
VERSION_7 = Client("ffmpeg7", [], [Check("hwupload,hwdownload", round_trip), *checks(GRAPHS_OF_7)],
                   LAVAPIPE_13, tree_packages=["ffmpeg"])
