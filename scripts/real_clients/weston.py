"""A headless Weston, whose screen is read at a chosen frame of a program that never stands still.

The program connects through a relay, which holds its later requests back during the screenshot."""

import os
import select
import socket
import socketserver
import struct
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator

from real_clients import Failure
from real_clients.pictures import Picture

PACKAGES = ["weston"]
PATIENCE_SECONDS = 30
MOST_BYTES, MOST_FILES = 65536, 28
# wl_surface's requests, by opcode and size. No other request for a plain window has them.
ATTACH, COMMIT = (1, 20), (6, 8)
BARE_DESKTOP = """[shell]
panel-position=none
startup-animation=none
background-color=0xff800000
[input-method]
path=
"""


class FrameCounter:
    """Follows a connection's requests. A frame is a commit that comes after an attach."""

    def __init__(self) -> None:
        self.frames = 0
        self.unread = b""
        self.has_buffer = False

    def split(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        """Gives each whole request, and whether it ends a frame."""
        self.unread += data
        while len(self.unread) >= 8:
            opcode, size = struct.unpack_from("=HH", self.unread, 4)
            if len(self.unread) < size:
                break
            request, self.unread = self.unread[:size], self.unread[size:]
            ends_frame = self.has_buffer and (opcode, size) == COMMIT
            self.has_buffer = (opcode, size) == ATTACH or (self.has_buffer and not ends_frame)
            self.frames += ends_frame
            yield request, ends_frame


class Relay(socketserver.ThreadingUnixStreamServer):
    daemon_threads = True

    def __init__(self, folder: Path, frame: int) -> None:
        self.folder, self.frame = folder, frame
        self.display_name = str(folder / "relay")
        super().__init__(self.display_name, Connection)

    def take_screenshot(self) -> None:
        subprocess.run(["weston-screenshooter"], cwd=self.folder, timeout=PATIENCE_SECONDS, env={
            **os.environ, "WAYLAND_DISPLAY": str(self.folder / "weston"),
            "XDG_RUNTIME_DIR": str(self.folder), "XDG_PICTURES_DIR": str(self.folder)})

    def picture(self) -> Picture:
        for path in self.folder.glob("*.png"):
            return Picture.take_png(path)
        raise Failure(f"Weston gave no screenshot of frame {self.frame}")


class Connection(socketserver.BaseRequestHandler):
    server: Relay

    def handle(self) -> None:
        counter = FrameCounter()
        files: list[int] = []  # They may go earlier than their request, but never later.
        with socket.socket(socket.AF_UNIX) as weston, suppress(ConnectionError):
            weston.connect(str(self.server.folder / "weston"))
            while True:
                source = select.select([weston, self.request], [], [])[0][0]
                data, new_files, _, _ = socket.recv_fds(source, MOST_BYTES, MOST_FILES)
                if not data:
                    return
                if source is weston:
                    hand_over(self.request, data, new_files)
                    continue
                files += new_files
                for request, ends_frame in counter.split(data):
                    hand_over(weston, request, files)
                    if ends_frame and counter.frames == self.server.frame:
                        self.server.take_screenshot()


def hand_over(receiver: socket.socket, data: bytes, files: list[int]) -> None:
    socket.send_fds(receiver, [data], files)
    while files:
        os.close(files.pop())


def start_weston(folder: Path, width: int, height: int) -> "subprocess.Popen[bytes]":
    settings = folder / "weston.ini"
    settings.write_text(BARE_DESKTOP)
    try:
        return subprocess.Popen(
            ["weston", f"--config={settings}", "--backend=headless-backend.so", "--use-pixman",
             f"--width={width}", f"--height={height}", "--socket=weston", "--idle-time=0",
             "--debug"],  # The last allows screenshots.
            env={**os.environ, "XDG_RUNTIME_DIR": str(folder)},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError as error:
        raise Failure(f"cannot run weston: {error.strerror}") from None


@contextmanager
def new_screen(width: int, height: int, frame: int) -> Iterator[Relay]:
    """Weston places a window at random, unless it fills the screen. The first frame is 1."""
    with (tempfile.TemporaryDirectory() as folder,
          start_weston(Path(folder), width, height) as server):
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not Path(folder, "weston").exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise Failure("Weston did not start")
                time.sleep(0.05)
            with Relay(Path(folder), frame) as relay:
                threading.Thread(target=relay.serve_forever).start()
                try:
                    yield relay
                finally:
                    relay.shutdown()
        finally:
            server.terminate()
