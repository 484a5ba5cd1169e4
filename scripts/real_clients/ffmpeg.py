"""FFmpeg's Vulkan filters, and its libplacebo filter."""

from functools import partial

from real_clients.drivers import Client, Driver, picture_check
from real_clients.pictures import Picture

WIDTH, HEIGHT = 320, 256


def on_gpu(filters: str, source: str = "rgba", result: str = "rgba") -> str:
    return f"[0]format={source},hwupload,{filters},hwdownload,format={result}"


def mixed_on_gpu(mixer: str) -> str:
    return (f"[0]format=rgba,hwupload[under];[1]format=rgba,hwupload[over];[under][over]{mixer},"
            "hwdownload,format=rgba")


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


def filtered_frame(graph: str, driver: Driver) -> Picture:
    path = driver.folder / "frame.ppm"
    size = f"size={WIDTH}x{HEIGHT}"
    driver.require_named_in(driver.run([
        "ffmpeg", "-y", "-v", "verbose", "-init_hw_device", "vulkan=vk", "-filter_hw_device", "vk",
        "-f", "lavfi", "-i", f"testsrc2={size}", "-f", "lavfi", "-i", f"smptebars={size}",
        "-filter_complex", f"{graph},format=rgb24", "-frames:v", "1", "-update", "1", str(path)]))
    _, dimensions, _, rgb = path.read_bytes().split(b"\n", 3)
    path.unlink()
    width, height = map(int, dimensions.split())
    return Picture(width, height, rgb)


CLIENT = Client("ffmpeg", ["ffmpeg"], [picture_check(title, partial(filtered_frame, graph))
                                       for title, graph in GRAPHS.items()])
