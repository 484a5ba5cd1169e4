"""PNG files of 8-bit RGB or RGBA, so that the script runs on a Python with no other package."""

import struct
import zlib

from real_clients import Failure

SIGNATURE = b"\x89PNG\r\n\x1a\n"
HEADER = struct.Struct(">IIBBBBB")
RGB, RGBA = 2, 6


def encode(width: int, height: int, rgb: bytes) -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        checksum = zlib.crc32(kind + body)
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", checksum)

    pitch = width * 3
    rows = b"".join(b"\0" + rgb[y * pitch:(y + 1) * pitch] for y in range(height))
    return (SIGNATURE + chunk(b"IHDR", HEADER.pack(width, height, 8, RGB, 0, 0, 0))
            + chunk(b"IDAT", zlib.compress(rows, 1)) + chunk(b"IEND", b""))


def predict(method: int, left: int, above: int, corner: int) -> int:
    if method < 4:
        return (0, left, above, (left + above) // 2)[method]
    return min(left, above, corner, key=lambda value: abs(left + above - corner - value))


def decode(file: bytes) -> tuple[int, int, str, bytes]:
    """Returns the width, the height, the order of a pixel's channels, and the pixels."""
    chunks: dict[bytes, bytes] = {}
    try:
        at = len(SIGNATURE)
        while at < len(file):
            size, kind = struct.unpack_from(">I4s", file, at)
            chunks[kind] = chunks.get(kind, b"") + file[at + 8:at + 8 + size]
            at += size + 12
        width, height, bits, color, _, _, interlaced = HEADER.unpack(chunks[b"IHDR"])
        rows = zlib.decompress(chunks[b"IDAT"])
    except (KeyError, struct.error, zlib.error):
        raise Failure("the picture is not a whole PNG file") from None
    if bits != 8 or color not in (RGB, RGBA) or interlaced:
        raise Failure("the PNG file is not plain 8-bit RGB or RGBA")

    order = "rgb" if color == RGB else "rgba"
    step, pitch = len(order), len(order) * width
    pixels = bytearray()
    above = bytearray(step + pitch)  # Each row gets a pixel of zeroes to its left.
    for start in range(0, len(rows), pitch + 1):
        method, row = rows[start], bytearray(step) + rows[start + 1:start + 1 + pitch]
        for i in range(step, len(row)):
            row[i] = (row[i] + predict(method, row[i - step], above[i], above[i - step])) % 256
        pixels += row[step:]
        above = row
    return width, height, order, bytes(pixels)
