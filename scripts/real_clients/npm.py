"""Clients that npm ships."""

import shutil
import subprocess
from pathlib import Path

from real_clients import Failure

# Node is often installed from elsewhere, and Debian's would clash with it.
PACKAGES = [] if shutil.which("npm") else ["nodejs", "npm"]


def install(downloads: Path, name: str, version: str) -> Path:
    """Returns the package's folder."""
    prefix = downloads / f"{name.replace('/', '-')}-{version}"
    finished = prefix / "installed"
    if not finished.exists():
        prefix.mkdir(parents=True, exist_ok=True)
        try:
            subprocess.run(["npm", "install", "--prefix", str(prefix), "--ignore-scripts",
                            "--no-audit", "--no-fund", "--loglevel=error", f"{name}@{version}"],
                           stdout=subprocess.DEVNULL, check=True)
        except (OSError, subprocess.CalledProcessError):
            raise Failure(f"npm could not install {name}@{version}") from None
        finished.touch()
    return prefix / "node_modules" / name
