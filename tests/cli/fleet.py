"""Builds of the driver, and a suite to run on them, for the tests of a fleet's cache."""

import json
import re
import shutil
from collections import namedtuple

from support import BUILD, PROCESSOR, TestCase, run

FILES = ("scoria", "scoria_icd.json", "libvulkan_scoria.so", "libscoria_compiler.so",
         "libscoria_validator.so")
HAS_AVX2 = PROCESSOR == "x86_64" and " avx2 " in open("/proc/cpuinfo").read()

Outcome = namedtuple("Outcome", "stage_misses verdict_misses loaded")


def outcome_of(result):
    misses = dict(re.findall(r"scoria: (\w+): .* (\d+) misses", result.stderr))
    return Outcome(int(misses["stages"]), int(misses["verdicts"]), result.stdout.split())


WARM = Outcome(0, 0, [])


class FleetCase(TestCase):
    build = BUILD

    def cache(self, *arguments, status=0):
        result = run(self.build / "scoria", "cache", *arguments, cwd=self.folder)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def entries(self, path):
        return json.loads(self.cache("list", "--json", path).stdout)["entries"]

    def info(self, path):
        return json.loads(self.cache("info", "--json", path).stdout)

    def shell(self, script, **variables):
        result = run("bash", "-ec", script, cwd=self.folder,
                     PATH=f"{self.build}:/usr/bin:/bin", **variables)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def suite(self, cache, *arguments, **variables):
        result = run(BUILD / "fleet_suite", *map(str, arguments), cwd=self.folder,
                     VK_ICD_FILENAMES=str(self.build / "scoria_icd.json"), SCORIA_CACHE=cache,
                     SCORIA_STATS="1", **variables)
        self.assertEqual(result.returncode, 0, result.stderr)
        return outcome_of(result)

    def upgrade(self):
        """Goes over to a copy of the build whose compiler and validator have other identities."""
        if PROCESSOR != "x86_64":
            self.skipTest("only x86 code holds an identity as whole words, to be replaced")
        self.suite("identities", 1)
        producers = {entry["producer"] for entry in self.entries("identities")}
        self.build = self.folder / "upgraded"
        self.build.mkdir()
        for name in FILES:
            contents = (BUILD / name).read_bytes()
            for producer in producers:
                half = bytes.fromhex(producer[:16])[::-1]
                contents = contents.replace(half, half[::-1])
            (self.build / name).write_bytes(contents)
            shutil.copymode(BUILD / name, self.build / name)
