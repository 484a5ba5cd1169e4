"""Runs real programs on Scoria and on a peer, and compares their output."""

import argparse
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Iterator, Sequence

from real_clients import Failure, chromium, ffmpeg, godot, godot_score, llama, vkcube, webgpu, zink
from real_clients.drivers import Client, Driver, Pair
from real_clients.trees import Tree

BUILD = Path(__file__).resolve().parents[2] / "build"
CLIENTS = {client.name: client for client in (
    vkcube.CLIENT, vkcube.ON_WAYLAND, zink.CLIENT, ffmpeg.CLIENT, ffmpeg.VERSION_7, webgpu.DAWN,
    webgpu.WGPU, chromium.CLIENT, godot.CLIENT, llama.CLIENT)}
COMMON_PACKAGES = ["xvfb", "libx11-6"]
TREES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scoria-trees"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/clients", description=__doc__, allow_abbrev=False,
        epilog="Logs and pictures go to build/clients/. The exit status is 1 if a check fails.")
    parser.add_argument("names", nargs="*", metavar="CLIENT",
                        help=f"any of {', '.join(CLIENTS)}; the default is all")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--quick", action="store_true", help="only the checks that CI runs")
    only.add_argument("--score", action="store_true",
                      help="only glmark2's score, which takes two minutes and an idle machine")
    only.add_argument("--webgl-score", action="store_true",
                      help="only WebGL's speed, which takes a minute and an idle machine")
    only.add_argument("--godot-score", action="store_true",
                      help="only Godot's cold start, which takes two minutes and an idle machine")
    parser.add_argument("--llama-ops", metavar="OP,...",
                        help="only these operations of llama.cpp, such as ADD,MUL_MAT")
    parser.add_argument("--icd", type=Path, default=BUILD / "scoria_icd.json", metavar="MANIFEST",
                        help="another Scoria than the one in build/")
    parser.add_argument("--trees", type=Path, default=TREES, metavar="FOLDER",
                        help="holds trees of other Debian releases, such as FOLDER/testing; those "
                             "that are missing are made (default: %(default)s)")
    parser.add_argument("--list-packages", action="store_true",
                        help="name the Debian packages that are needed, and run nothing")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in CLIENTS:
            parser.error(f"there is no client '{name}'; choose from {', '.join(CLIENTS)}")
    score = (zink.SCORE if arguments.score else chromium.SCORE if arguments.webgl_score
             else godot_score.SCORE if arguments.godot_score else None)
    if score and arguments.names:
        parser.error("a score takes no client")
    arguments.clients = [score] if score else choose(arguments.names, arguments.quick)
    arguments.clients = [llama.client(arguments.llama_ops) if client.name == "llama" else client
                         for client in arguments.clients]
    if not arguments.clients:
        parser.error("none of these clients has a quick check")
    return arguments


def choose(names: Sequence[str], only_quick: bool) -> list[Client]:
    clients = [replace(client, checks=[c for c in client.checks if c.is_quick or not only_quick])
               for name, client in CLIENTS.items() if name in names or not names]
    return [client for client in clients if client.checks]


def make_pair(client: Client, scoria_manifest: Path, trees: Path) -> Pair:
    peer, tree = client.peer, None
    if peer.release:
        tree = Tree(peer.release, trees / peer.release)
        tree.install(["libvulkan1", peer.package, *client.tree_packages])
    work = BUILD / "clients"
    shutil.rmtree(work / client.name, ignore_errors=True)

    def make_driver(name: str, device_name: str, manifest: Path) -> Driver:
        folder, cache = work / client.name / name, work / "caches" / client.name / name
        folder.mkdir(mode=0o700, parents=True)
        cache.mkdir(parents=True, exist_ok=True)
        return Driver(name, device_name, manifest, folder, cache, tree)

    return Pair(make_driver("Scoria", "Scoria", scoria_manifest),
                make_driver(peer.name, peer.device_name, peer.find_manifest(tree)), work / "npm")


def verdicts(client: Client, scoria_manifest: Path, trees: Path) -> Iterator[tuple[str, bool, str]]:
    """Gives each check's title, whether it passed, and what it found."""
    try:
        pair = make_pair(client, scoria_manifest, trees)
    except Failure as failure:
        yield "setting up", False, str(failure)
        return
    for check in client.checks:
        try:
            yield check.title, True, check.run(pair)
        except Failure as failure:
            yield check.title, False, str(failure)


def run_checks(clients: Sequence[Client], scoria_manifest: Path, trees: Path) -> bool:
    title_width = max(len(check.title) for client in clients for check in client.checks) + 2
    row = f"{{:10}}{{:13}}{{:{title_width}}}{{:8}}{{}}"
    print(row.format("client", "peer", "check", "result", "details"), flush=True)
    results = []
    for client in clients:
        for title, passed, details in verdicts(client, scoria_manifest, trees):
            results.append(passed)
            print(row.format(client.name, client.peer.name, title, "pass" if passed else "FAIL",
                             details), flush=True)
    print(f"clients: {results.count(True)} passed, {results.count(False)} failed")
    return all(results)


def main() -> int:
    arguments = parse_arguments()
    if arguments.list_packages:
        needed = [each.packages if each.peer.release else [*each.packages, each.peer.package]
                  for each in arguments.clients]
        print(*sorted(set(COMMON_PACKAGES).union(*needed)))
        return 0
    if not arguments.icd.is_file():
        sys.exit(f"there is no manifest at {arguments.icd}")
    passed = run_checks(arguments.clients, arguments.icd.absolute(), arguments.trees.absolute())
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
