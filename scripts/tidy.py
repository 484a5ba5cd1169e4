"""Runs clang-tidy on every source of a build, on all cores, and remembers which were clean.

A verdict is kept under a hash of all that decides it, in which the project's own path is left out.
A fresh clone in another folder therefore checks only what differs.

Most of a plain run goes on the standard library. Here that is parsed once for each set of options,
and tidy_scope.cpp keeps the checks out of it.
"""

import functools
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VERDICTS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "scoria-tidy")
JOBS = len(os.sched_getaffinity(0))
TIDY = ["clang-tidy-19", "--quiet"]
COMPILER = "clang++-19"
PLUGIN_SOURCE = ROOT / "scripts/tidy_scope.cpp"
COMMON_HEADERS = """algorithm array atomic chrono cmath condition_variable filesystem functional map
    memory memory_resource mutex optional ostream set span string thread unordered_map variant
    vector""".split()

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


def plugin_entry() -> Entry:
    headers = subprocess.check_output(["llvm-config-19", "--includedir"], text=True).strip()
    command = [str(shutil.which(COMPILER)), "-std=c++20", "-Wall", "-Wextra", "-Werror", "-fPIC",
               "-isystem", headers, str(PLUGIN_SOURCE)]
    return {"directory": str(ROOT), "file": str(PLUGIN_SOURCE), "command": shlex.join(command)}


def build_plugin(entry: Entry, settings: str) -> Path:
    plugin = VERDICTS / (hashlib.sha256(settings.encode()).hexdigest() + ".so")
    if not plugin.exists():
        unfinished = plugin.with_suffix(f".{os.getpid()}")
        subprocess.run([*shlex.split(entry["command"]), "-shared", "-o", unfinished], check=True)
        unfinished.rename(plugin)
    return plugin


def language_options(entry: Entry) -> tuple[str, ...]:
    """The options in which a precompiled header must agree with its user."""
    return tuple(word for word in shlex.split(entry["command"])
                 if word.startswith(("-std=", "-O", "-f", "-m", "-pthread", "-DNDEBUG"))
                 and word != "-mllvm")


def precompile_headers(options: tuple[str, ...], folder: str) -> Path:
    header = Path(tempfile.mkdtemp(dir=folder), "common.hpp")
    header.write_text("".join(f"#include <{name}>\n" for name in COMMON_HEADERS))
    precompiled = header.with_suffix(".pch")
    subprocess.run([COMPILER, *options, "-fpch-instantiate-templates", header, "-o", precompiled],
                   check=True)
    return precompiled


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
    entries = [plugin_entry(), *one_entry_for_each_source(build)]
    database = build / "tidy/compile_commands.json"
    database.parent.mkdir(exist_ok=True)
    database.write_text(json.dumps(entries))
    inputs = included_files(database)
    settings = subprocess.check_output([*TIDY, "--version"], text=True).partition("Host")[0]
    settings += " ".join(TIDY) + digest_of(str(ROOT / ".clang-tidy"))
    settings += digest_of(str(PLUGIN_SOURCE))
    VERDICTS.mkdir(parents=True, exist_ok=True)
    plugin = build_plugin(entries[0], settings)

    def verdict(entry: Entry) -> Path:
        return verdict_path(settings, entry, inputs[entry["file"]])

    def is_clean(entry: Entry) -> bool:
        header = headers[language_options(entry)].result()
        run = subprocess.run(
            [*TIDY, "-p", database.parent, f"--load={plugin}", "--extra-arg=-include-pch",
             f"--extra-arg={header}", entry["file"]], capture_output=True, text=True)
        if run.returncode != 0:
            print(run.stdout or run.stderr, flush=True)
            return False
        verdict(entry).touch()
        return True

    unknown = [entry for entry in entries if not verdict(entry).exists()]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(JOBS) as pool:
        headers = {options: pool.submit(precompile_headers, options, folder)
                   for options in set(map(language_options, unknown))}
        faulty = list(pool.map(is_clean, unknown)).count(False)
    print(f"clang-tidy: {len(entries)} sources, {len(entries) - len(unknown)} known to be clean, "
          f"{faulty} with findings")
    return int(faulty > 0)


if __name__ == "__main__":
    sys.exit(main())
