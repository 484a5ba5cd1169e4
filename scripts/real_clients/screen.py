"""An X server whose screen can be read after a program has closed its window."""

import ctypes
import struct
import subprocess
import tempfile
import time
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_int, c_uint, c_ulong, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from real_clients import Failure
from real_clients.pictures import Picture

XWD_COLOR_BYTES = 12
PATIENCE_SECONDS = 30


class Backdrop:
    """A window with no background. X never paints it, so it keeps what was last shown above it."""

    def __init__(self, display_name: str, width: int, height: int) -> None:
        self.xlib = xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = c_void_p
        xlib.XDefaultRootWindow.restype = xlib.XCreateWindow.restype = c_ulong
        self.display = c_void_p(xlib.XOpenDisplay(c_char_p(display_name.encode())))
        if not self.display:
            raise Failure(f"cannot open the display {display_name}")
        self.root = c_ulong(xlib.XDefaultRootWindow(self.display))
        as_parent = c_int(0)
        window = xlib.XCreateWindow(self.display, self.root, 0, 0, c_uint(width), c_uint(height),
                                    0, as_parent, as_parent, None, c_ulong(0), None)
        xlib.XMapWindow(self.display, c_ulong(window))
        xlib.XSync(self.display, 0)

    def wait_until_alone(self) -> None:
        """The server may still be reading the last requests of a program that has ended."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.count_windows() > 1:
            if time.monotonic() > deadline:
                raise Failure("the program's window did not close")
            time.sleep(0.01)

    def count_windows(self) -> int:
        unused, children, count = c_ulong(), c_void_p(), c_uint()
        self.xlib.XQueryTree(self.display, self.root, byref(unused), byref(unused),
                             byref(children), byref(count))
        self.xlib.XFree(children)
        return count.value

    def close(self) -> None:
        self.xlib.XCloseDisplay(self.display)


@dataclass
class Screen:
    display_name: str
    width: int
    height: int
    backdrop: Backdrop
    framebuffer: Path  # In the XWD format.

    def picture(self) -> Picture:
        self.backdrop.wait_until_alone()
        dump = self.framebuffer.read_bytes()
        header = struct.unpack_from(">20I", dump)
        start = header[0] + header[19] * XWD_COLOR_BYTES
        pixels = dump[start:start + self.width * self.height * 4]
        return Picture.from_channels(self.width, self.height, pixels, "bgra")


@contextmanager
def new_screen(width: int = 800, height: int = 600) -> Iterator[Screen]:
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", f"{width}x{height}x24", "-fbdir", folder,
             "-nocursor", "-nolisten", "tcp"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            if not number:
                raise Failure("Xvfb did not start")
            backdrop = Backdrop(f":{number}", width, height)
            try:
                yield Screen(f":{number}", width, height, backdrop, Path(folder, "Xvfb_screen0"))
            finally:
                backdrop.close()
        finally:
            server.terminate()
