"""Runs real programs on Scoria and on a peer, and compares their output."""

import argparse
import glob
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Sequence

from real_clients import Failure, ffmpeg, vkcube, webgpu, zink
from real_clients.drivers import Client, Driver, Pair, Peer

BUILD = Path(__file__).resolve().parents[2] / "build"
CLIENTS = {client.name: client
           for client in (vkcube.CLIENT, zink.CLIENT, ffmpeg.CLIENT, webgpu.DAWN, webgpu.WGPU)}
COMMON_PACKAGES = ["xvfb", "libx11-6"]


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
    parser.add_argument("--list-packages", action="store_true",
                        help="name the Debian packages that are needed, and run nothing")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in CLIENTS:
            parser.error(f"there is no client '{name}'; choose from {', '.join(CLIENTS)}")
    if arguments.score and arguments.names:
        parser.error("--score takes no client")
    chosen = choose(arguments.names, arguments.quick)
    arguments.clients = [zink.SCORE] if arguments.score else chosen
    if not arguments.clients:
        parser.error("none of these clients has a quick check")
    return arguments


def choose(names: Sequence[str], only_quick: bool) -> list[Client]:
    clients = [replace(client, checks=[c for c in client.checks if c.is_quick or not only_quick])
               for name, client in CLIENTS.items() if name in names or not names]
    return [client for client in clients if client.checks]


def make_pair(peer: Peer, client: str) -> Pair:
    manifests = glob.glob(peer.manifest_pattern)
    if not manifests:
        sys.exit(f"{peer.name} is not installed; Debian has it in {peer.package}")
    folder = BUILD / "clients" / client
    shutil.rmtree(folder, ignore_errors=True)
    pair = Pair(Driver("Scoria", "Scoria", BUILD / "scoria_icd.json", folder / "Scoria"),
                Driver(peer.name, peer.device_name, Path(manifests[0]), folder / peer.name),
                BUILD / "clients" / "npm")
    for driver in (pair.scoria, pair.peer):
        driver.folder.mkdir(mode=0o700, parents=True)
    return pair


def run_checks(clients: Sequence[Client]) -> bool:
    titles = [check.title for client in clients for check in client.checks]
    row = f"{{:8}}{{:13}}{{:{max(map(len, titles)) + 2}}}{{:8}}{{}}"
    print(row.format("client", "peer", "check", "result", "details"))
    failed = 0
    for client in clients:
        pair = make_pair(client.peer, client.name)
        for check in client.checks:
            try:
                result, details = "pass", check.run(pair)
            except Failure as failure:
                result, details = "FAIL", str(failure)
                failed += 1
            print(row.format(client.name, pair.peer.name, check.title, result, details), flush=True)
    print(f"clients: {len(titles) - failed} passed, {failed} failed")
    return failed == 0


def main() -> int:
    arguments = parse_arguments()
    if arguments.list_packages:
        needed = [[*each.packages, each.peer.package] for each in arguments.clients]
        print(*sorted(set(COMMON_PACKAGES).union(*needed)))
        return 0
    return 0 if run_checks(arguments.clients) else 1


if __name__ == "__main__":
    sys.exit(main())
