"""Writes compiler_identity(): make_identity.py OUTPUT TOOLS SOURCE..."""

import hashlib
import sys
from pathlib import Path


def main(output: str, tools: str, *sources: str) -> None:
    # Contents alone count, so that checkouts in different folders agree.
    digests = sorted(hashlib.sha256(Path(s).read_bytes()).digest() for s in sources)
    identity = hashlib.sha256(tools.encode() + b"".join(digests)).hexdigest()
    Path(output).write_text(
        '#include "compiler/compiler_api.hpp"\n\n'
        "scoria::Hash128 scoria::compiler::compiler_identity() {\n"
        f"  return {{0x{identity[:16]}U, 0x{identity[16:32]}U}};\n"
        "}\n"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
