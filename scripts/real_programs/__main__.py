"""Times Godot, llama.cpp and Vulkan examples on Scoria and on lavapipe."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path
from statistics import geometric_mean
from typing import Iterator

from real_clients import Failure
from real_clients.__main__ import BUILD, TREES
from real_programs import chart, examples, godot_scenes, inference
from real_programs.contest import Contest, Result

KINDS = ("godot", "llama", "examples", "crowded")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench --programs", description=__doc__, allow_abbrev=False,
        epilog="Logs and pictures go to build/programs/. The exit status is 1 if a program fails.")
    parser.add_argument("kinds", nargs="*", metavar="KIND",
                        help=f"any of {', '.join(KINDS)}; the default is all but the last")
    parser.add_argument("--examples", type=Path, nargs="+", default=[], metavar="PROGRAM",
                        help="built programs of SaschaWillems/Vulkan")
    parser.add_argument("--seconds", type=int, default=2, help="for each example (default: 2)")
    parser.add_argument("--icd", type=Path, default=BUILD / "scoria_icd.json", metavar="MANIFEST",
                        help="another Scoria than the one in build/")
    parser.add_argument("--trees", type=Path, default=TREES, metavar="FOLDER",
                        help="holds trees of other Debian releases (default: %(default)s)")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draws the ratios as SVG")
    parser.add_argument("--json", type=Path, metavar="FILE", help="writes every figure")
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        if kind not in KINDS:
            parser.error(f"there is no kind '{kind}'; choose from {', '.join(KINDS)}")
        if kind in KINDS[2:] and not arguments.examples:
            parser.error(f"'{kind}' needs --examples")
    for path in (arguments.icd, *arguments.examples):
        if not path.is_file():
            parser.error(f"there is no file {path}")
    if arguments.seconds < 1:
        parser.error("--seconds must be at least 1")
    arguments.kinds = arguments.kinds or KINDS[:3 if arguments.examples else 2]
    return arguments


def measure(kind: str, contest: Contest, programs: list[Path]) -> Iterator[Result]:
    if kind == "godot":
        return godot_scenes.measure(contest)
    if kind == "llama":
        return inference.measure(contest)
    return examples.measure(contest, programs, crowded=kind == "crowded")


def print_row(result: Result) -> None:
    memory = f"{result.peak_mib:.0f}/{result.peer_peak_mib:.0f} MiB" if result.peak_mib else ""
    print(f"{result.name:24}{result.rate:8.1f}{result.peer_rate:8.1f} {result.unit:9}"
          f"{result.peer:17}{result.ratio:5.1f}x {memory:>13}  {result.remark}", flush=True)


def main() -> int:
    arguments = parse_arguments()
    contest = Contest(arguments.icd.absolute(), arguments.trees.absolute(), BUILD / "programs",
                      arguments.seconds)
    contest.forget_earlier_runs()
    results: list[Result] = []
    for kind in arguments.kinds:
        first = len(results)
        try:
            for result in measure(kind, contest, [path.absolute() for path in arguments.examples]):
                print_row(result)
                results.append(result)
        except Failure as failure:
            contest.failures.append(str(failure))
        if ratios := [result.ratio for result in results[first:]]:
            print(f"{kind}: mean {geometric_mean(ratios):.2f}x, lowest {min(ratios):.2f}x\n")
    if arguments.json:
        arguments.json.write_text(json.dumps([asdict(result) for result in results], indent=1))
    if arguments.chart and results:
        arguments.chart.write_text(chart.draw(results))
    for message in contest.failures:
        print(message, file=sys.stderr)
    return 1 if contest.failures else 0


if __name__ == "__main__":
    sys.exit(main())
