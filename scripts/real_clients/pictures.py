"""Pictures, and what it means for two of them to match."""

from dataclasses import dataclass
from pathlib import Path

from real_clients import Failure, png

# Vulkan leaves the last bits of filtering and blending to the driver.
ROUNDING_LEVELS = 2
# A pixel on an edge, or a sample between two texels, may fall to either side.
MOST_STRAY_PERCENT = 0.1


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    rgb: bytes

    def __post_init__(self) -> None:
        if len(self.rgb) != self.width * self.height * 3:
            raise Failure(f"{len(self.rgb)} bytes are not a {self.width}x{self.height} picture")

    @staticmethod
    def from_channels(width: int, height: int, data: bytes, order: str) -> "Picture":
        """`order` names the bytes of a pixel, as in "bgra"."""
        rgb = bytearray(len(data) // len(order) * 3)
        for index, channel in enumerate("rgb"):
            rgb[index::3] = data[order.index(channel)::len(order)]
        return Picture(width, height, bytes(rgb))

    @staticmethod
    def take_png(path: Path, over_black: bool = True) -> "Picture":
        """Reads the file as it looks over black or else without its alpha, and removes it."""
        try:
            file = path.read_bytes()
        except OSError:
            raise Failure(f"the program did not write {path}") from None
        path.unlink()
        width, height, order, data = png.decode(file)
        if order == "rgba" and over_black:
            data = bytes((value * data[index | 3] + 127) // 255 for index, value in enumerate(data))
        return Picture.from_channels(width, height, data, order)

    def is_blank(self) -> bool:
        return self.rgb == self.rgb[:3] * (self.width * self.height)

    def save_png(self, path: Path) -> None:
        path.write_bytes(png.encode(self.width, self.height, self.rgb))


def compare(ours: Picture, theirs: Picture) -> str:
    """Says how close two pictures are, or raises Failure if they do not match."""
    if (ours.width, ours.height) != (theirs.width, theirs.height):
        raise Failure(f"{ours.width}x{ours.height} against {theirs.width}x{theirs.height}")
    if ours.is_blank():
        raise Failure("the picture is blank")
    if ours == theirs:
        return "identical"
    strays = {index // 3 for index, (a, b) in enumerate(zip(ours.rgb, theirs.rgb))
              if abs(a - b) > ROUNDING_LEVELS}
    if not strays:
        return f"every pixel is within {ROUNDING_LEVELS} levels"
    percent = 100 * len(strays) / (ours.width * ours.height)
    verdict = f"{len(strays)} pixels ({percent:.3f}%) differ by over {ROUNDING_LEVELS} levels"
    if percent > MOST_STRAY_PERCENT:
        raise Failure(verdict)
    return verdict
