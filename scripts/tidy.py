"""Runs clang-tidy on every source of a build, on all cores, and remembers which were clean.

A verdict is kept under a hash of all that decides it, in which the project's own path is left out.
A fresh clone in another folder therefore checks only what differs.
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VERDICTS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "scoria-tidy")
JOBS = len(os.sched_getaffinity(0))
TIDY = ["clang-tidy-19", "--quiet"]

Entry = dict[str, str]  # One command of compile_commands.json.


def one_entry_for_each_source(build: Path) -> list[Entry]:
    """A kernel is compiled once for each tier, and one of those is enough."""
    entries: dict[str, Entry] = {}
    for entry in json.loads(Path(build, "compile_commands.json").read_text()):
        if not Path(entry["file"]).is_relative_to(build):
            # Warnings are the compiler's job, so builds with and without this share verdicts.
            entry["command"] = entry["command"].replace(" -Werror ", " ")
            entries[entry["file"]] = entry
    return list(entries.values())


def included_files(database: Path) -> dict[str, list[str]]:
    """Maps each source to all the files that it reads, itself first."""
    rules = subprocess.run(
        ["clang-scan-deps-19", f"--compilation-database={database}", "-j", str(JOBS)],
        stdout=subprocess.PIPE, text=True, check=True).stdout
    inputs = [shlex.split(rule)[1:] for rule in rules.replace("\\\n", " ").splitlines()]
    return {files[0]: files for files in inputs}


@functools.cache
def digest_of(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def verdict_path(settings: str, entry: Entry, files: list[str]) -> Path:
    facts = [settings, entry["command"], *(name + digest_of(name) for name in files)]
    return VERDICTS / hashlib.sha256("\n".join(facts).replace(str(ROOT), "").encode()).hexdigest()


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    entries = one_entry_for_each_source(build)
    database = build / "tidy/compile_commands.json"
    database.parent.mkdir(exist_ok=True)
    database.write_text(json.dumps(entries))
    inputs = included_files(database)
    settings = subprocess.check_output([*TIDY, "--version"], text=True).partition("Host")[0]
    settings += " ".join(TIDY) + digest_of(str(ROOT / ".clang-tidy"))
    VERDICTS.mkdir(parents=True, exist_ok=True)

    def check(entry: Entry) -> str:
        verdict = verdict_path(settings, entry, inputs[entry["file"]])
        if verdict.exists():
            return "cached"
        run = subprocess.run([*TIDY, "-p", database.parent, entry["file"]],
                             capture_output=True, text=True)
        if run.returncode != 0:
            print(run.stdout or run.stderr, flush=True)
            return "faulty"
        verdict.touch()
        return "clean"

    with ThreadPoolExecutor(JOBS) as pool:
        outcomes = list(pool.map(check, entries))
    print(f"clang-tidy: {len(outcomes)} sources, {outcomes.count('cached')} known to be clean, "
          f"{outcomes.count('faulty')} with findings")
    return int("faulty" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
