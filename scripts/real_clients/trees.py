"""Trees of other Debian releases, for clients and peers that are newer than this system's."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from real_clients import Failure

MAKER = Path(__file__).resolve().parents[1] / "debian-tree"
LIBRARIES = "usr/lib/x86_64-linux-gnu"
# Links and run paths lead to these by absolute names, which would lead out of the tree.
PRIVATE_LIBRARIES = ("blas", "lapack", "pulseaudio", "libproxy", "llama")


@dataclass(frozen=True)
class Tree:
    release: str
    root: Path

    def install(self, packages: Sequence[str]) -> None:
        if subprocess.run([MAKER, self.release, self.root, *packages]).returncode != 0:
            raise Failure(f"cannot install {', '.join(packages)} in {self.root}")

    def command(self, command: Sequence[str]) -> list[str]:
        """Runs a program, the tree's if it has one, on the tree's dynamic linker and libraries.

        Unlike chroot this needs no root, and leaves the driver and the displays in reach."""
        name, *arguments = command
        program = shutil.which(name, path=self.root / "usr/bin") or shutil.which(name) or name
        libraries = self.root / LIBRARIES
        folders = [libraries, *(libraries / folder for folder in PRIVATE_LIBRARIES)]
        return [str(libraries / "ld-linux-x86-64.so.2"), "--inhibit-cache", "--library-path",
                ":".join(map(str, folders)), program, *arguments]
