"""Case lists: reading, filtering and sampling."""

import fnmatch
import lzma
import random
import re
from pathlib import Path
from typing import Callable, Iterator, Sequence

from cts import UsageError

PREFIX = "dEQP-VK."


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yields the numbered lines of a text or .xz file, less blank ones and comments."""
    try:
        with lzma.open(path, "rt") if path.suffix == ".xz" else path.open() as file:
            for number, line in enumerate(file, 1):
                line = line.strip()
                if line and not line.startswith("#"):
                    yield number, line
    except (OSError, EOFError, UnicodeDecodeError, lzma.LZMAError) as error:
        raise UsageError(f"cannot read {path}: {error}") from error


def read_list(path: Path) -> Iterator[str]:
    for number, line in read_lines(path):
        if not line.startswith(PREFIX):
            raise UsageError(f"{path}:{number}: a case name starts with {PREFIX}")
        yield line


def gather(sources: Sequence[str], expand: Callable[[str], list[str]]) -> list[str]:
    """Returns the cases of lists, folders of lists, names and patterns, each once."""
    cases: list[str] = []
    for source in sources:
        if source.startswith(PREFIX):
            cases += expand(source) if "*" in source else [source]
        elif Path(source).is_dir():
            for path in sorted(Path(source).rglob("*.txt")):
                cases += read_list(path)
        else:
            cases += read_list(Path(source))
    return list(dict.fromkeys(cases))


def matcher(patterns: Sequence[str]) -> re.Pattern[str]:
    """Matches whole names. A pattern may leave out the prefix that all cases share."""
    whole = [p if p.startswith((PREFIX, "*")) else PREFIX + p for p in patterns]
    return re.compile("|".join(fnmatch.translate(pattern) for pattern in whole))


def select(cases: list[str], include: Sequence[str], exclude: Sequence[str]) -> list[str]:
    if include:
        cases = list(filter(matcher(include).match, cases))
    if exclude:
        excluded = matcher(exclude)
        cases = [case for case in cases if not excluded.match(case)]
    return cases


def sample(cases: list[str], count: int, seed: int) -> list[str]:
    """Draws cases at random, and keeps them in their order."""
    chosen = random.Random(seed).sample(range(len(cases)), min(count, len(cases)))
    return [cases[index] for index in sorted(chosen)]


def group_of(case: str, depth: int = 1) -> str:
    parts = case.split(".")[1:-1]
    return ".".join(parts[:depth])
