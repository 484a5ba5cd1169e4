"""Results of cases, the failures that are expected, and the reports."""

import csv
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from cts import UsageError
from cts.cases import group_of, matcher, read_lines

COLUMNS = ("pass", "warning", "unsupported", "expected", "fail", "crash", "timeout")


@dataclass
class Result:
    case: str
    status: str  # One of deqp-vk's, or Missing.
    seconds: float
    message: str
    excuse: str = ""  # Why this case is expected to fail.

    @property
    def warned(self) -> bool:
        return self.status.endswith("Warning")

    @property
    def failed(self) -> bool:
        return not self.warned and self.status not in ("Pass", "NotSupported", "Waiver")

    @property
    def unexpected(self) -> bool:
        return self.failed and not self.excuse

    @property
    def column(self) -> str:
        if self.unexpected:
            return {"Crash": "crash", "Timeout": "timeout"}.get(self.status, "fail")
        if self.warned:
            return "warning"
        return {"Pass": "pass", "NotSupported": "unsupported"}.get(self.status, "expected")


class ExpectedFailures:
    """Each line of the file is a name or a pattern, a space, and the reason."""

    def __init__(self, path: Path) -> None:
        self.entries = []
        for number, line in read_lines(path):
            pattern, _, reason = line.partition(" ")
            if not reason.strip():
                raise UsageError(f"{path}:{number}: an expected failure needs a reason")
            self.entries.append((matcher([pattern]), reason.strip()))

    def reason_for(self, case: str) -> str:
        return next((reason for pattern, reason in self.entries if pattern.match(case)), "")


def totals_table(results: Sequence[Result], depth: int) -> str:
    groups: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for result in results:
        groups[group_of(result.case, depth)][result.column] += 1
    rows = [*sorted(groups.items()), ("total", Counter(result.column for result in results))]
    width = max(len(name) for name, _ in rows)
    lines = ["group".ljust(width) + "".join(f"{column:>12}" for column in COLUMNS)]
    lines += [name.ljust(width) + "".join(f"{counts[column]:>12}" for column in COLUMNS)
              for name, counts in rows]
    return "\n".join(lines)


def write_reports(results: Sequence[Result], folder: Path) -> None:
    with Path(folder, "results.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["case", "status", "seconds", "message"])
        writer.writerows([r.case, r.status, f"{r.seconds:.3f}", r.message] for r in results)
    Path(folder, "failures.txt").write_text("".join(r.case + "\n" for r in results if r.unexpected))
