"""Caches that are copied, shared, layered and rebuilt, through the driver and the command."""

import os
import shutil
import subprocess
import unittest
from pathlib import Path

from fleet import HAS_AVX2, WARM, FleetCase
from support import BUILD, run

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


class LastUse(FleetCase):
    def test_it_travels_through_copies_archives_and_merges(self):
        self.suite("cache", *range(20))
        self.suite("cache", *range(5))
        ways = {
            "copy": "cp -r cache out",
            "archive without times": "mkdir out; tar c --mtime=@0 -C cache . | tar x -C out",
            "glob": "mkdir cache/lost+found; scoria cache merge -o out/ cache/*",
            "pack": "scoria cache merge --kind pack -o - cache | scoria cache merge -o out/ -"}
        for name, script in ways.items():
            with self.subTest(name):
                self.shell(f"rm -rf out; {script}; scoria cache prune --max-size 60K out")
                self.assertEqual(len(self.entries("out")), 10)
                self.assertEqual(self.suite("out", *range(5)), WARM)

    def test_a_copy_does_not_make_entries_of_the_first_release_recent(self):
        self.shell(f"cp -r {FIXTURES}/folder-format-1 cache")
        self.suite("cache", 1, 2)
        self.shell("cp -r cache out; touch out/*; "
                   "scoria cache prune --keep-other-builds --max-size 24K out")
        self.assertEqual([entry["this_build"] for entry in self.entries("out")], [True] * 4)

    def test_a_blob_does_not_depend_on_it(self):
        self.suite("first", 1, 2)
        self.suite("second", 2, 1)
        self.suite("second", 2)
        self.shell("scoria cache merge -o a.bin first; scoria cache merge -o b.bin second; "
                   "cmp a.bin b.bin")

    def test_a_hit_changes_no_entry(self):
        def states():
            return {path: (path.stat().st_ctime_ns, path.stat().st_mtime_ns)
                    for path in self.folder.glob("cache/*.*")}

        self.suite("cache", 1, 2, 3)
        before = states()
        self.assertEqual(self.suite("cache", 1, 2, 3), WARM)
        self.assertEqual(len(list(self.folder.glob("cache/uses/*"))), 1)
        self.assertEqual(self.suite("cache", 2), WARM)
        self.assertEqual(states(), before)


class Layers(FleetCase):
    def test_only_the_last_is_written_and_it_knows_what_was_used(self):
        self.suite("image", 1, 2)
        self.suite("other", 3, 4)
        self.cache("merge", "--kind", "pack", "-o", "base.pack", "other")
        before = sorted(self.folder.glob("image/**/*"))
        outcome = self.suite("image:missing:base.pack:own", 1, 3, 5)
        self.assertEqual(outcome[:2], (1, 1))
        self.assertEqual(sorted(self.folder.glob("image/**/*")), before)
        self.assertEqual(len(self.entries("own")), 2)

        self.cache("merge", "--used-by", "own", "-o", "used/", "image", "base.pack", "own")
        self.assertEqual(len(self.entries("used")), 6)
        self.assertEqual(self.suite("used:", 1, 3, 5), WARM)

    def test_a_folder_may_still_have_a_colon_in_its_name(self):
        self.suite(f"{self.folder}/run-12:30", 1)
        self.assertEqual(len(self.entries("run-12:30")), 2)


class Rewriting(FleetCase):
    def blob(self, name, *numbers):
        self.suite("off", "--save", name, *numbers)

    def test_merges_at_once_lose_nothing_even_on_a_first_run(self):
        for shard in range(8):
            self.blob(f"{shard}.bin", shard)
        for attempt in range(25):
            (self.folder / "all.bin").unlink(missing_ok=True)
            jobs = [subprocess.Popen(
                [BUILD / "scoria", "cache", "merge", "-o", "all.bin", "./all.bin", f"{shard}.bin"],
                cwd=self.folder, stdout=subprocess.DEVNULL) for shard in range(8)]
            self.assertEqual([job.wait() for job in jobs], [0] * 8)
            self.assertEqual(len(self.entries("all.bin")), 8)

    def test_a_bad_input_is_reported_and_the_rest_is_merged(self):
        self.blob("good.bin", 1)
        self.shell("truncate -s 3G disk.img")
        result = self.shell("ulimit -v 1000000; "
                            "scoria cache merge -o out.bin disk.img gone.bin good.bin || echo $?")
        self.assertEqual(result.stdout.split()[-1], "1")
        self.assertRegex(result.stderr, "disk.img: it is not a pipeline(.|\n)*gone.bin: No such")
        self.shell("cmp out.bin good.bin")

    def test_an_output_that_cannot_be_read_is_left_alone(self):
        self.blob("good.bin", 1)
        (self.folder / "out.bin").write_text("precious")
        self.cache("merge", "-o", "out.bin", "out.bin", "good.bin", status=1)
        self.assertEqual((self.folder / "out.bin").read_text(), "precious")

    def test_bad_files_in_a_folder_cost_only_themselves(self):
        self.suite("cache", 1, 2, 3)
        flipped, huge = sorted(self.folder.glob("cache/*.draft.scoria"))[:2]
        contents = bytearray(flipped.read_bytes())
        contents[40] = 3
        flipped.write_bytes(contents)
        os.truncate(huge, 1 << 36)
        self.assertEqual(self.cache("merge", "-o", "out/", "cache").stderr.count("damaged"), 2)
        self.assertEqual(len(self.entries("out")), 4)

    def test_it_says_when_there_was_nothing_or_the_uuid_changes(self):
        self.shell("mkdir empty")
        self.assertIn("nothing to merge", self.cache("merge", "-o", "out.bin", "empty").stderr)
        shutil.copyfile(FIXTURES / "pipeline-format-1.bin", self.folder / "old.bin")
        self.assertIn("UUID", self.cache("merge", "-o", "old.bin", "old.bin").stderr)
        self.assertEqual(self.cache("merge", "-o", "old.bin", "old.bin").stderr, "")

    def test_names_are_escaped(self):
        name = "a\x1b[2J\n\u009bé.bin"
        self.blob(name, 1)
        for command in (["verify", name], ["prune", name], ["merge", "-o", name, name]):
            self.assertTrue(self.cache(*command).stdout.startswith(r"a\x1b[2J\x0a\xc2\x9bé.bin"))
        self.assertEqual(self.cache("list", name + "?", status=1).stderr.count("\n"), 1)

    def test_the_output_may_be_a_mounted_file(self):
        if run("unshare", "-Urm", "true").returncode != 0:
            self.skipTest("this system lets no process make mounts of its own")
        self.blob("shard.bin", 1)
        self.shell("touch host.bin out.bin; unshare -Urm sh -ec 'mount --bind host.bin out.bin; "
                   "scoria cache merge -o out.bin out.bin shard.bin'; cmp host.bin shard.bin")


class Building(FleetCase):
    @unittest.skipUnless(HAS_AVX2, "it needs two tiers")
    def test_a_blob_is_rebuilt_for_another_tier_as_the_driver_would_make_it(self):
        for tier in ("avx2", "baseline"):
            self.suite("off", "--save", f"{tier}.bin", 1, 2, SCORIA_ISA=tier)
        self.cache("merge", "-o", "both.bin", "avx2.bin", "baseline.bin")
        report = self.cache("build", "--tier", "baseline", "avx2.bin").stdout
        self.assertIn("built 2 entries", report)
        self.shell("cmp avx2.bin both.bin")
        outcome = self.suite("off", "--load", "avx2.bin", 1, 2, SCORIA_ISA="baseline",
                             SCORIA_COMPILE="eager")
        self.assertEqual(outcome.loaded, ["validator"])

    def test_another_builds_code_and_verdicts_are_renewed(self):
        self.suite("cache", "--save", "old.bin", 1, 2)
        self.upgrade()
        self.assertEqual(self.suite("cache:", 1)[:2], (1, 1))
        self.assertIn("built 4 entries", self.cache("build", "cache").stdout)
        self.assertEqual(self.suite("cache", 1, 2, SCORIA_COMPILE="eager"), WARM)
        self.cache("build", "-o", "new.bin", "old.bin")
        outcome = self.suite("off", "--load", "new.bin", 1, 2, SCORIA_COMPILE="eager")
        self.assertEqual(outcome.loaded, ["validator"])

    def test_drafts_become_code(self):
        self.suite("cache", 1, 2)
        self.cache("build", "cache")
        self.assertEqual(sorted(e["kind"] for e in self.entries("cache")),
                         ["code", "code", "verdict", "verdict"])

    def test_modules_can_be_left_out(self):
        self.suite("cache", "--save", "blob.bin", 1, SCORIA_CACHE_MODULES="off")
        self.suite("full", 1)
        self.assertEqual(self.info("full")["modules"], 1)
        self.cache("prune", "--drop-modules", "full")
        for path in ("cache", "blob.bin", "full"):
            self.assertEqual(self.info(path)["modules"], 0)

    def test_what_the_first_release_stored_opens_whole_and_is_kept(self):
        self.shell(f"cp -r {FIXTURES}/folder-format-1 cache")
        count = len(list(self.folder.glob("cache/*.scoria")))
        self.assertIn(f"ok, {count} entries intact", self.cache("verify", "cache").stdout)
        self.assertIn(f"{count} kept as they are", self.cache("build", "cache").stdout)
        self.assertEqual(self.suite("cache", 1)[:2], (1, 1))
        self.assertEqual(len(self.entries("cache")), count + 2)
