"""`scoria run` and `scoria info`, as a user would call them in the build folder."""

import os
import shutil
import signal
import subprocess

from support import BUILD, ENVIRONMENT, PROCESSOR, VERSION, TestCase, run

SCORIA = BUILD / "scoria"
LEAST_TIER = "baseline" if PROCESSOR == "x86_64" else "neon"
MANIFEST = str(BUILD / "scoria_icd.json")


def copy_of_build(folder, without=None):
    """Makes a folder like the build's, and gives its command."""
    folder.mkdir()
    shutil.copy(SCORIA, folder)
    shutil.copy(MANIFEST, folder)
    shutil.copy(BUILD / "libvulkan_scoria.so", folder)
    for module in BUILD.glob("libscoria_*.so"):
        (folder / module.name).symlink_to(module)
    if without:
        (folder / without).unlink()
    return folder / "scoria"


class Run(TestCase):
    def variables(self, *options, **variables):
        lines = self.succeed(SCORIA, "run", *options, "--", "env", **variables).splitlines()
        return dict(line.split("=", 1) for line in lines)

    def test_sets_only_the_driver(self):
        self.assertEqual(self.variables(KEPT="a b"), {
            **ENVIRONMENT, "KEPT": "a b",
            "VK_ICD_FILENAMES": MANIFEST, "VK_DRIVER_FILES": MANIFEST})

    def test_gl_adds_zink(self):
        self.assertEqual(self.variables("--gl", GALLIUM_DRIVER="llvmpipe"), {
            **self.variables(), "LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "zink",
            "MESA_LOADER_DRIVER_OVERRIDE": "zink"})

    def test_overrides_the_choice_of_another_driver(self):
        summary = self.succeed(SCORIA, "run", "--", "vulkaninfo", "--summary",
                               VK_ICD_FILENAMES="lvp_icd.json", VK_DRIVER_FILES="lvp_icd.json",
                               VK_LOADER_DRIVERS_SELECT="lvp*", VK_LOADER_DRIVERS_DISABLE="*")
        self.assertEqual(summary.count("deviceName"), 1)
        self.assertRegex(summary, "deviceName *= Scoria\n")

    def test_hands_over_every_word_unchanged(self):
        words = ["--gl", "--help", "--", "", "a b", "[1,2]", "++", "info", "-h", "$HOME", "é"]
        for separator in (["--"], []):
            printed = self.succeed(SCORIA, "run", *separator, "printf", "%s\n", *words)
            self.assertEqual(printed.splitlines(), words)

    def test_passes_on_the_status_and_the_streams(self):
        for status in (0, 1, 42, 255):
            result = run(SCORIA, "run", "--", "sh", "-c", f"echo out; echo err >&2; exit {status}")
            self.assertEqual((result.returncode, result.stdout, result.stderr),
                             (status, "out\n", "err\n"))

    def test_ends_by_the_signal_that_ends_the_command(self):
        result = run(SCORIA, "run", "--", "sh", "-c", "kill -USR1 $$")
        self.assertEqual(result.returncode, -signal.SIGUSR1)

    def test_a_signal_reaches_the_command(self):
        script = "trap 'exit 7' TERM; echo ready; while :; do sleep 0.01; done"
        with subprocess.Popen([SCORIA, "run", "--", "sh", "-c", script],
                              stdout=subprocess.PIPE) as process:
            self.assertEqual(process.stdout.readline(), b"ready\n")
            process.terminate()
        self.assertEqual(process.returncode, 7)

    def test_says_why_a_command_cannot_start(self):
        (self.folder / "text").touch()
        for command, status, cause in [("no-such-command", 127, "command not found"),
                                       ("", 127, "command not found"),
                                       ("./absent", 127, "No such file"),
                                       ("./text", 126, "Permission denied")]:
            self.check_fails(run(SCORIA, "run", "--", command, cwd=self.folder), status,
                             f"'{command}': {cause}")

    def test_refuses_wrong_arguments(self):
        for arguments in ([], ["--"], ["--gl"], ["--gl", "--"]):
            self.check_fails(run(SCORIA, "run", *arguments), 2, "COMMAND is required")
        self.check_fails(run(SCORIA, "run", "--lg", "--", "true"), 2, "--lg")
        self.assertIn("--gl", self.succeed(SCORIA, "run", "--help"))

    def test_runs_nothing_if_the_loader_would_not_find_the_driver(self):
        for name, missing, cause in [("a", "scoria_icd.json", "a/scoria_icd.json"),
                                     ("b", "libvulkan_scoria.so", "b/libvulkan_scoria.so"),
                                     ("c:d", None, "colon")]:
            result = run(copy_of_build(self.folder / name, missing), "run", "--", "echo", "ran")
            self.check_fails(result, 125, cause)
            self.assertEqual(result.stdout, "")


class Info(TestCase):
    def facts(self, *launcher, **options):
        table, verdict = self.succeed(*launcher, SCORIA, "info", **options).split("\n\n")
        self.assertIn("loader can use Scoria", verdict)
        return dict(line.split(maxsplit=1) for line in table.splitlines())

    def test_shows_the_settings_in_force(self):
        facts = self.facts(cwd=self.folder, SCORIA_ISA="baseline", SCORIA_THREADS="5",
                           SCORIA_CACHE="my shaders", SCORIA_CACHE_MAX="2M")
        self.assertEqual(facts.pop("tier").split()[0], LEAST_TIER)
        self.assertEqual(facts, {"version": VERSION, "threads": "5", "manifest": MANIFEST,
                                 "cache": f"{self.folder}/my shaders (up to 2.0 MiB)"})
        self.assertEqual(os.listdir(self.folder), [])

    def test_shows_the_defaults(self):
        one_cpu = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
        facts = self.facts(*one_cpu, SCORIA_CACHE="", HOME=str(self.folder))
        self.assertIn(facts["tier"], ["baseline", "avx2", "avx512", "neon"])
        self.assertEqual(facts["threads"], "1")
        self.assertEqual(facts["cache"], f"{self.folder}/.cache/scoria (up to 1.0 GiB)")

    def test_says_when_nothing_will_be_cached(self):
        self.assertEqual(self.facts()["cache"], "off")
        self.assertEqual(self.facts(SCORIA_CACHE="/dev/null/a")["cache"],
                         "/dev/null/a (not writable)")

    def test_names_a_wrong_setting_once(self):
        result = run(SCORIA, "info", SCORIA_THREADS="many")
        self.assertEqual(result.stderr.count("SCORIA_THREADS=many"), 1)

    def test_shows_what_each_spelling_comes_to(self):
        facts = self.facts(cwd=self.folder, HOME=str(self.folder), SCORIA_CACHE='"~/a"\r',
                           SCORIA_CACHE_MAX="None", SCORIA_TIMEOUT="1m30s", SCORIA_VALIDATE="on",
                           SCORIA_STATS="Y", SCORIA_DEBUG="ASM ir", SCORIA_FRAMES="true",
                           SCORIA_CONFORMANCE_VERSION="v1.3", SCORIA_THREADS="3 cores")
        del facts["tier"], facts["version"], facts["manifest"]
        self.assertEqual(facts, {
            "cache": f"{self.folder}/a (no limit)", "timeout": "90 s", "validate": "strict",
            "stats": "on", "debug": "ir,asm", "frames": f"{self.folder}/scoria-frames",
            "conformance": "1.3.0.0", "threads": "3"})

    def test_names_an_unknown_variable_and_the_nearest_setting(self):
        meant = {"SCORIA_THREAD": "THREADS", "SCORIA_NUM_THREADS": "THREADS", "SCORIA_ISA ": "ISA",
                 "SCORIA_CACHE_DIR": "CACHE", "SCORIA_CAHCE": "CACHE", "scoria_stats": "STATS",
                 "SCORIA_CACHE_MAX_SIZE": "CACHE_MAX", "SCORIA_TIMEOUT_MS": "TIMEOUT",
                 "SCORIA_VALIDATION": "VALIDATE", "\ufeffSCORIA_DEBUG": "DEBUG"}
        result = run(SCORIA, "info", NOT_SCORIA_X="1", **dict.fromkeys(meant, "1"))
        self.assertEqual(result.returncode, 0)
        self.assertCountEqual(result.stderr.splitlines(), [
            f"scoria: '{name}' is not a setting, and does nothing; the nearest is SCORIA_{setting}"
            for name, setting in meant.items()])

    def test_names_the_versions_of_the_khronos_sources(self):
        self.assertRegex(self.succeed(SCORIA, "info"), r"Vulkan-Headers 1\.\d+\.\d+, "
                         r"SPIRV-Headers \d\S+.* and SPIRV-Tools v?20\d\d\.\d")

    def test_fails_with_no_loader(self):
        (self.folder / "libvulkan.so.1").touch()
        result = run(SCORIA, "info", LD_LIBRARY_PATH=str(self.folder))
        self.check_fails(result, 1, "no usable Vulkan loader", "libvulkan1")
        self.assertIn(VERSION, result.stdout)

    def test_fails_with_a_damaged_driver(self):
        for name in ("libvulkan_scoria.so", "scoria_icd.json"):
            scoria = copy_of_build(self.folder / name[:3])
            (scoria.parent / name).write_text("damaged")
            self.check_fails(run(scoria, "info"), 1, "loader cannot use the driver", name)

    def test_fails_with_a_file_missing(self):
        for name in ("scoria_icd.json", "libscoria_compiler.so", "libscoria_validator.so"):
            scoria = copy_of_build(self.folder / f"without {len(name)}", name)
            self.check_fails(run(scoria, "info"), 1, name)
