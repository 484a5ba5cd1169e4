"""Lets an installed copy of Debian's astcenc load with the C++ runtime of GCC 11.

It needs one symbol from GCC 12's, condition_variable::wait. That version differs from the one of
GCC 4.4 only in that a thread may be cancelled inside, and Scoria's contexts never wait.
"""

import re
import struct
import subprocess
import sys
from pathlib import Path

WAIT = "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"
NEWER, OLDER = "GLIBCXX_3.4.30", "GLIBCXX_3.4.11"


def elf_hash(name: str) -> bytes:
    value = 0
    for byte in name.encode():
        value = (value << 4) + byte
        value = (value ^ (value >> 24 & 0xF0)) & 0x0FFFFFFF
    return struct.pack("<I", value)


def main(library: Path) -> None:
    symbols = subprocess.check_output(["readelf", "--dyn-syms", "--wide", library], text=True)
    if re.findall(rf"(\S+)@{re.escape(NEWER)}\b", symbols) != [WAIT]:
        return
    data = library.read_bytes()
    for newer, older in (NEWER.encode(), OLDER.encode()), (elf_hash(NEWER), elf_hash(OLDER)):
        if data.count(newer) != 1:
            sys.exit(f"{library} does not name {NEWER} just once")
        data = data.replace(newer, older)
    library.write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
