"""llama.cpp's test-backend-ops, which holds each operation on Vulkan against its CPU back end."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Mapping, Optional

from real_clients import Failure
from real_clients.drivers import Check, Client, Driver, Pair, Peer
from real_clients.trees import LIBRARIES

PROGRAM = "usr/libexec/x86_64-linux-gnu/llama.cpp-tests/test-backend-ops"
CPU_BACK_END = Peer("ggml-cpu", "CPU", "libggml0", manifest_pattern=None, release="testing")
TIMEOUT_SECONDS = 4 * 3600
SMALL_TILE_SIZE = 32


@dataclass(frozen=True)
class Results:
    total: int
    not_offered: int
    failed: list[str]  # Such as "ADD(type=f32,ne=[1,1,8,1])".

    @staticmethod
    def parse(output: str) -> "Results":
        plain = re.sub(r"\x1b\[[\d;]*m", "", output)
        counts = re.search(r"(\d+)/(\d+) tests passed", plain)
        if not counts or int(counts[2]) == 0:
            raise Failure("test-backend-ops ran no case, or did not reach its end")
        failed = re.findall(r"(\w+\(\S*\)): .*FAIL$", plain, re.MULTILINE)
        if int(counts[1]) + len(failed) != int(counts[2]):
            raise Failure(f"only {counts[1]} of {counts[2]} cases pass")
        return Results(int(counts[2]), plain.count("not supported"), failed)


def has_racing_workgroups(case: str) -> bool:
    """With subgroups of 16, each of ggml's small tiles also writes to the next one's columns."""
    shape = re.match(r"MUL_MAT\(.*,m=(\d+),n=(\d+),", case)
    return shape is not None and int(shape[1]) <= SMALL_TILE_SIZE < int(shape[2])


def run_cases(driver: Driver, cases: Optional[str], variables: Mapping[str, str]) -> Results:
    assert driver.tree
    output = driver.run(
        [str(driver.tree.root / PROGRAM), "-b", "Vulkan0", *(["-o", cases] if cases else [])],
        {"GGML_VK_VISIBLE_DEVICES": "0",  # Otherwise it skips a device of type CPU.
         "OMP_WAIT_POLICY": "passive",  # The CPU back end would spin while the driver works.
         **variables},
        cwd=driver.tree.root / LIBRARIES / "ggml/backends0",  # It looks here for its back ends.
        timeout_seconds=TIMEOUT_SECONDS, may_fail=True)
    driver.require_named_in(output)
    return Results.parse(output)


def check_operations(operations: Optional[str], pair: Pair) -> str:
    results = run_cases(pair.scoria, operations, {})
    racing = [case for case in results.failed if has_racing_workgroups(case)]
    failed = [case for case in results.failed if case not in racing]
    if racing:
        failed += run_cases(pair.scoria, ",".join(racing), {"SCORIA_THREADS": "1"}).failed
    if failed:
        names = ",".join(sorted({case.partition("(")[0] for case in failed}))
        raise Failure(f"{len(failed)} of {results.total} cases fail, in {names}")
    caveat = f", {len(racing)} only on one thread, as ggml's workgroups race" if racing else ""
    return f"{results.total} cases pass{caveat}; ggml offers no code for {results.not_offered}"


def client(operations: Optional[str] = None) -> Client:
    return Client("llama", [], [Check("test-backend-ops", partial(check_operations, operations))],
                  CPU_BACK_END, tree_packages=["llama.cpp-tests", "libggml0-backend-vulkan"])


CLIENT = client()
