"""llama.cpp's benchmark on a small model, with its CPU back end beside it as the limit."""

import json
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Iterator, Sequence

from real_clients import Failure
from real_clients.drivers import Driver
from real_clients.trees import LIBRARIES
from real_programs.contest import Contest, Result, result_of
from real_programs.gguf import write_model

TASKS = {"prompt": ["-p", "128", "-n", "0"], "reply": ["-p", "0", "-n", "32"]}


def run(driver: Driver, command: Sequence[str]) -> str:
    assert driver.tree
    # It skips devices of type CPU unless told, and looks for its back ends where it stands.
    return driver.run(command, {"GGML_VK_VISIBLE_DEVICES": "0", "OMP_WAIT_POLICY": "passive"},
                      cwd=driver.tree.root / LIBRARIES / "ggml/backends0", timeout_seconds=900)


def make_model(driver: Driver, folder: Path) -> Path:
    model, halves = folder / "q4_k_m.gguf", folder / "f16.gguf"
    if not model.exists():
        # Children count this process's peak memory as their own, so it must stay small.
        with ProcessPoolExecutor(1) as apart:
            apart.submit(write_model, halves).result()
        run(driver, ["llama-quantize", str(halves), str(model) + ".part", "Q4_K_M"])
        os.replace(str(model) + ".part", model)
        halves.unlink()
    return model


def tokens_a_second(driver: Driver, model: Path, task: str, repeats: int) -> float:
    output = run(driver, ["llama-bench", "-m", str(model), *TASKS[task], "-r", str(repeats),
                          "-o", "jsonl"])
    for line in output.splitlines():
        if line.startswith("{") and driver.device_name in line:
            return float(json.loads(line)["avg_ts"])
    raise Failure(f"llama-bench gave no result for {driver.name}")


def measure(contest: Contest) -> Iterator[Result]:
    drivers = contest.drivers(["llama.cpp-tools", "libggml0-backend-vulkan"])
    native = replace(drivers[0], device_name="CPU", manifest=Path(os.devnull))
    model = make_model(native, contest.work / "caches")
    for task in TASKS:
        tokens_a_second(drivers[0], model, task, 1)  # Scoria compiles beside its first runs.
        rates = [tokens_a_second(each, model, task, contest.seconds) for each in drivers]
        limit = tokens_a_second(native, model, task, 3)
        yield replace(result_of("llama.cpp", task, "tokens/s", drivers, rates),
                      remark=f"its CPU back end does {limit:.0f}")
