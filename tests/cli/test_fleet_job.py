"""The sharded job of docs/ci.md, run with its own commands by a simulated fleet."""

import random
import re
import shutil
import textwrap
import unittest
from pathlib import Path

from fleet import HAS_AVX2, WARM, FleetCase, outcome_of
from support import BUILD

DOCUMENT = Path(__file__).resolve().parents[2] / "docs/ci.md"
SHARDS, RUNS, SHADERS, UPGRADE_RUN = 8, 30, 80, 17
TIERS = ("avx2", "baseline")


def commands_of(job):
    workflow = re.search(r"## Sharded jobs.*?```yaml\n(.*?)```", DOCUMENT.read_text(), re.S)[1]
    steps = re.search(rf"^  {job}:\n((?:    .*\n)+)", workflow, re.M)[1]
    runs = re.findall(r"run: (?:\|\n((?: {10}.*\n)+)|(.*\n))", steps)
    return "".join(textwrap.dedent(block) or line for block, line in runs)


@unittest.skipUnless(HAS_AVX2, "the fleet has two tiers")
class ShardedJob(FleetCase):
    def job(self, name, runner, given, handed_on, **variables):
        """Artifacts travel as they do between runners: without their times."""
        folder = self.folder / runner
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for artifact in given:
            if (self.folder / artifact).exists():
                shutil.copyfile(self.folder / artifact, folder / artifact)
        tests = folder / "run-tests"
        tests.write_text(f'#!/bin/sh\nexec "{BUILD}/fleet_suite" $NUMBERS\n')
        tests.chmod(0o755)
        result = self.shell(f"cd {runner}\n" + commands_of(name), TIERS=",".join(TIERS),
                            LIMIT=str(self.limit), **variables)
        if (folder / handed_on).exists():
            shutil.copyfile(folder / handed_on, self.folder / handed_on)
        return result

    def run_workflow(self, shaders, known, chance):
        self.job("prepare", "first", ["shaders.pack"], "shaders.pack")
        chance.shuffle(shaders)
        packs = [f"shard-{shard}.pack" for shard in range(SHARDS)]
        for shard, pack in enumerate(packs):
            own = shaders[shard::SHARDS]
            result = self.job("test", "shard", ["shaders.pack"], pack, SHARD=str(shard),
                              NUMBERS=" ".join(map(str, own)), SCORIA_ISA=chance.choice(TIERS),
                              SCORIA_STATS="1", SCORIA_COMPILE=chance.choice(("eager", "lazy")))
            outcome = outcome_of(result)
            new = len(set(own) - known)
            self.assertEqual((outcome.stage_misses, outcome.verdict_misses), (new, new))
            self.assertTrue(new or not set(outcome.loaded) & {"compiler", "validator"})
        self.job("merge", "last", ["shaders.pack", *packs], "shaders.pack")

    def test_no_shard_compiles_what_an_earlier_run_had(self):
        chance = random.Random(1)
        shaders, known, next_number = list(range(SHADERS)), set(), SHADERS
        self.limit = 1 << 30
        for run in range(RUNS):
            if run == UPGRADE_RUN:
                self.upgrade()
            with self.subTest(run=run):
                self.run_workflow(shaders, known, chance)
            size = (self.folder / "shaders.pack").stat().st_size
            self.assertLessEqual(size, self.limit)
            if run == 0:
                self.limit = size * 5 // 4
            known = set(shaders)
            for index in chance.sample(range(SHADERS), SHADERS // 10):
                shaders[index], next_number = next_number, next_number + 1
        self.assertGreater(size, self.limit * 9 // 10)
        self.assertEqual(self.suite("shaders.pack", *known, SCORIA_ISA="baseline"), WARM)
