"""The drivers of one benchmark run, and what it finds."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

from real_clients import Failure
from real_clients.drivers import LAVAPIPE_13, LAVAPIPE_TESTING, Driver, Pair
from real_clients.pictures import Picture
from real_clients.trees import Tree


@dataclass
class Result:
    kind: str
    name: str
    unit: str
    rate: float  # Scoria's; more is better.
    peer: str  # The fastest one.
    peer_rate: float
    peak_mib: float = 0
    peer_peak_mib: float = 0  # The leanest one's.
    remark: str = ""

    @property
    def ratio(self) -> float:
        return self.rate / self.peer_rate


@dataclass
class Contest:
    manifest: Path
    trees: Path
    work: Path
    seconds: int
    failures: list[str] = field(default_factory=list)

    def driver(self, name: str, device_name: str, manifest: Path, tree: Tree) -> Driver:
        folder, cache = self.work / name, self.work / "caches" / name
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        cache.mkdir(parents=True, exist_ok=True)
        return Driver(name, device_name, manifest, folder, cache, tree)

    def drivers(self, packages: Sequence[str] = (), with_debian13: bool = False) -> list[Driver]:
        """Scoria, and lavapipe from Debian testing, both on its libraries; then Debian 13's."""
        drivers: list[Driver] = []
        for peer in (LAVAPIPE_TESTING, LAVAPIPE_13)[:1 + with_debian13]:
            assert peer.release
            tree = Tree(peer.release, self.trees / peer.release)
            tree.install(["libvulkan1", peer.package, *packages])
            if not drivers:
                drivers.append(self.driver("Scoria", "Scoria", self.manifest, tree))
            drivers.append(self.driver(f"{peer.name}-{peer.release}", peer.device_name,
                                       peer.find_manifest(tree), tree))
        return drivers

    def forget_earlier_runs(self) -> None:
        for folder in self.work.glob("*"):
            if folder.name != "caches":
                shutil.rmtree(folder)

    def likeness(self, drivers: Sequence[Driver], title: str,
                 draw: Callable[[Driver], Picture]) -> str:
        try:
            return Pair(drivers[0], drivers[1], self.work).compare_pictures(title, draw)
        except Failure as difference:
            return str(difference)


def result_of(kind: str, name: str, unit: str, drivers: Sequence[Driver],
              rates: Sequence[float]) -> Result:
    """Each driver's latest run gives its peak memory."""
    fastest = max(range(1, len(drivers)), key=lambda index: rates[index])
    return Result(kind, name, unit, rates[0], drivers[fastest].name, rates[fastest],
                  drivers[0].peak_mib, min(driver.peak_mib for driver in drivers[1:]))
