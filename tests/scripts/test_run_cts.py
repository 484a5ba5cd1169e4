"""Tests scripts/run-cts against a mock of deqp-vk."""

import csv
import lzma
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent


class RunCts(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_cts(self, *arguments, **variables):
        return subprocess.run(
            [sys.executable, "-B", HERE / "../../scripts/run-cts", HERE / "mock_deqp.py",
             "--icd", __file__, "-o", self.folder, *arguments],
            capture_output=True, text=True, env={**os.environ, **variables})

    def write(self, name, *lines):
        (self.folder / name).write_text("".join(line + "\n" for line in lines))
        return self.folder / name

    def results(self, column="status"):
        with open(self.folder / "results.csv") as file:
            return {row["case"].removeprefix("dEQP-VK."): row[column]
                    for row in csv.DictReader(file)}

    def test_goes_on_after_every_kind_of_trouble(self):
        wanted = {"a.crash": "Crash", "a.fail": "Fail", "a.fatal": "ResourceError",
                  "a.hang": "Timeout", "a.late": "Crash", "a.pass": "Pass", "b.absent": "Missing",
                  "b.skip": "NotSupported", "b.warn": "QualityWarning"}
        run = self.run_cts("--timeout", "2", *("dEQP-VK." + case for case in wanted))
        self.assertEqual(run.returncode, 1)
        self.assertEqual(self.results(), wanted)
        self.assertEqual(self.results("message")["a.fail"], "Image mismatch (2 pixels)")
        self.assertIn("last words", self.results("message")["a.crash"])
        self.assertRegex(run.stdout, r"\na +1 +0 +0 +0 +2 +2 +1\nb +0 +1 +1 +0 +1 +0 +0\n")
        self.assertEqual(len((self.folder / "failures.txt").read_text().split()), 6)
        self.assertIn("log of fail", (self.folder / "logs/dEQP-VK.a.fail.qpa").read_text())

    def test_expected_failures_do_not_fail_the_run(self):
        expected = self.write("expected", "# A comment", "dEQP-VK.a.* The test is wrong.")
        run = self.run_cts("dEQP-VK.a.fail", "dEQP-VK.a.pass", "--expected", expected)
        self.assertEqual(run.returncode, 0)
        self.assertIn("listed as an expected failure: dEQP-VK.a.pass", run.stdout)

    def test_patterns_and_filters(self):
        self.assertEqual(self.run_cts("dEQP-VK.*", "-i", "a.*", "-x", "*.two.*").returncode, 0)
        self.assertEqual(self.results(), {"a.one.pass": "Pass"})

    def test_a_sample_depends_on_the_seed_alone(self):
        packed = self.folder / "list.txt.xz"
        packed.write_bytes(lzma.compress(b"".join(b"dEQP-VK.a.%d\n" % i for i in range(1000))))
        samples = []
        for seed, jobs in (("1", "1"), ("1", "3"), ("2", "1")):
            self.run_cts(packed, "--sample", "120", "--seed", seed, "-j", jobs)
            samples.append(self.results())
        self.assertEqual(len(samples[0]), 120)
        self.assertEqual(samples[0], samples[1])
        self.assertNotEqual(samples[0], samples[2])

    def test_bad_input_is_named(self):
        for arguments, message in (
                (["nowhere.txt"], "cannot read nowhere.txt"),
                ([self.write("list.txt", "dEQP-VK.a.b", "what")], "list.txt:2"),
                (["dEQP-VK.z.*"], "no case matches"),
                (["dEQP-VK.a.b", "--expected", self.write("bare", "dEQP-VK.a.b")], "a reason")):
            run = self.run_cts(*arguments)
            self.assertEqual(run.returncode, 2)
            self.assertIn(message, run.stderr)

    def test_a_driver_that_does_not_start_ends_the_run(self):
        run = self.run_cts("dEQP-VK.a.pass", MOCK_NO_DRIVER="1")
        self.assertEqual(run.returncode, 2)
        self.assertIn("no Vulkan device", run.stderr)


if __name__ == "__main__":
    unittest.main()
