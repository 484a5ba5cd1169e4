"""The command line of scripts/run-cts, and the sharing of cases among jobs."""

import argparse
import math
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from cts import UsageError, cases
from cts.deqp import Deqp
from cts.results import ExpectedFailures, Result, totals_table, write_reports

ROOT = Path(__file__).resolve().parents[2]
# deqp-vk takes seconds to start, and its memory grows with the groups that it visits.
MAX_BATCH_CASES = 4000
FAILURES_SHOWN = 30


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="run-cts", description="Runs cases of the Khronos Vulkan CTS, and goes on after a "
        "crash or a hang. Exits with 1 if a case fails unexpectedly, and with 2 on bad usage.")
    add = parser.add_argument
    add("deqp_vk", type=Path, help="the CTS's deqp-vk program")
    add("sources", nargs="+", metavar="CASES",
        help="a list (.txt or .xz), a folder of lists, or a name or pattern like 'dEQP-VK.api.*'")
    add("-i", "--include", action="append", default=[], metavar="PATTERN",
        help="keep only cases that match, such as 'glsl.*'; may be repeated")
    add("-x", "--exclude", action="append", default=[], metavar="PATTERN",
        help="drop cases that match; may be repeated")
    add("-n", "--sample", type=positive, metavar="N", help="run N of the cases, drawn at random")
    add("--seed", type=int, default=0, help="the seed of that draw (default: 0)")
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)), metavar="N",
        help="processes to run at once (default: one for each core)")
    add("--timeout", type=float, default=120, metavar="SECONDS",
        help="the limit for one case (default: 120)")
    add("--icd", type=Path, default=ROOT / "build/scoria_icd.json", metavar="MANIFEST",
        help="the driver (default: build/scoria_icd.json)")
    add("--expected", type=Path, default=ROOT / "tests/cts-expected-failures.txt", metavar="FILE",
        help="the expected failures (default: tests/cts-expected-failures.txt)")
    add("-o", "--output", type=Path, default=ROOT / "build/cts", metavar="FOLDER",
        help="where results.csv, failures.txt and logs/ go (default: build/cts)")
    add("--full-logs", action="store_true", help="keep images and shaders in the failures' logs")
    add("--depth", type=positive, default=1, help="levels of group in the totals (default: 1)")
    return parser.parse_intermixed_args()


def prepare_deqp(arguments: argparse.Namespace) -> Deqp:
    if not arguments.deqp_vk.is_file() or not os.access(arguments.deqp_vk, os.X_OK):
        raise UsageError(f"{arguments.deqp_vk} is not a program")
    if not arguments.icd.is_file():
        raise UsageError(f"{arguments.icd} does not exist; build the driver, or give --icd")
    manifest = str(arguments.icd.resolve())
    environment = {"SCORIA_CACHE": "off", **os.environ, "VK_DRIVER_FILES": manifest,
                   "VK_ICD_FILENAMES": manifest, "NODEVICE_SELECT": "1"}
    logs = arguments.output / "logs"
    try:
        logs.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make {logs}: {error.strerror}") from error
    return Deqp(arguments.deqp_vk.resolve(), environment, arguments.timeout, logs,
                arguments.full_logs)


def choose_cases(arguments: argparse.Namespace, deqp: Deqp) -> list[str]:
    chosen = cases.gather(arguments.sources, deqp.expand)
    chosen = cases.select(chosen, arguments.include, arguments.exclude)
    if arguments.sample:
        chosen = cases.sample(chosen, arguments.sample, arguments.seed)
    if not chosen:
        raise UsageError("no case is left to run")
    return chosen


def split_into_batches(chosen: list[str], jobs: int) -> list[list[str]]:
    """Neighbours stay together, because deqp-vk builds each group that a batch touches."""
    wanted = 1 if jobs == 1 else 4 * jobs  # Spare batches even out the jobs' loads.
    size = min(MAX_BATCH_CASES, max(math.ceil(len(chosen) / wanted), 50))
    ordered = sorted(chosen)
    return [ordered[first:first + size] for first in range(0, len(ordered), size)]


def run_all(deqp: Deqp, chosen: list[str], jobs: int, expected: ExpectedFailures,
            results: list[Result]) -> None:
    lock = threading.Lock()
    started = time.monotonic()

    def report(batch: list[Result]) -> None:
        for result in batch:
            result.excuse = expected.reason_for(result.case)
        with lock:
            results.extend(batch)
            failures = sum(result.unexpected for result in results)
            print(f"{len(results)} of {len(chosen)} cases, {failures} failed, "
                  f"{time.monotonic() - started:.0f} s", file=sys.stderr)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            batches = split_into_batches(chosen, jobs)
            for job in as_completed([pool.submit(deqp.run, batch, report) for batch in batches]):
                job.result()
        finally:
            deqp.stop.set()


def summarize(results: list[Result], arguments: argparse.Namespace) -> None:
    results.sort(key=lambda result: result.case)
    write_reports(results, arguments.output)
    failures = [result for result in results if result.unexpected]
    for result in failures[:FAILURES_SHOWN]:
        print(f"{result.status}: {result.case}: {result.message[:300]}")
    if len(failures) > FAILURES_SHOWN:
        print(f"... and {len(failures) - FAILURES_SHOWN} more")
    for result in results:
        if result.excuse and result.status == "Pass":
            print(f"Passes, though it is listed as an expected failure: {result.case}")
    print(totals_table(results, arguments.depth))
    print(f"Results are in {arguments.output}")


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    results: list[Result] = []
    try:
        deqp = prepare_deqp(arguments)
        expected = ExpectedFailures(arguments.expected)
        run_all(deqp, choose_cases(arguments, deqp), arguments.jobs, expected, results)
        return int(any(result.unexpected for result in results))
    except UsageError as error:
        print(f"run-cts: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("run-cts: interrupted", file=sys.stderr)
        return 130
    finally:
        if results:
            summarize(results, arguments)
