"""Installs, packs, moves and runs. scripts/check-packages does so on a system with nothing else."""

import os
import platform
import re
import shutil
from pathlib import Path

from support import BUILD, PROCESSOR, VERSION, TestCase, run

DYNAMIC_LINKER, DEBIAN_ARCHITECTURE, UNNUMBERED_VERSION = {
    "x86_64": ("ld-linux-x86-64.so.2", "amd64", "ABI_DT_RELR"),
    "aarch64": ("ld-linux-aarch64.so.1", "arm64", "PRIVATE")}[PROCESSOR]
# What any machine with a Vulkan loader and a C++ program has.
SYSTEM_LIBRARIES = {DYNAMIC_LINKER, "libc.so.6", "libm.so.6", "libgcc_s.so.1", "libstdc++.so.6",
                    "libvulkan.so.1"}
DRIVER_LIBRARIES = ["libvulkan_scoria.so", "libscoria_compiler.so", "libscoria_validator.so"]
CHECK_VERSIONS = Path(__file__).parents[2] / "scripts/check-versions"


class Trees(TestCase):
    def libraries_loaded_by(self, *command, **variables):
        log = run(*command, LD_DEBUG="files", **variables)
        self.assertEqual(log.returncode, 0, log.stdout + log.stderr[-2000:])
        return {Path(path) for path in re.findall("calling init: (.*)", log.stderr)}

    def check_runs(self, tree):
        """The tree draws what the build does, and loads none of the build's files."""
        scoria = tree / "bin/scoria"
        self.assertIn(f"{tree}/lib/scoria/scoria_icd.json", self.succeed(scoria, "info"))

        picture, expected = self.folder / "picture.png", self.folder / "expected.png"
        loaded = self.libraries_loaded_by(
            "scoria", "run", "--", "scoria-demo", picture,
            PATH=str(tree / "bin"), SCORIA_CACHE=str(self.folder / "cache"))
        self.assertEqual({path for path in loaded if "scoria" in path.name or "LLVM" in path.name},
                         {tree / "lib/scoria" / name for name in DRIVER_LIBRARIES})
        self.succeed(BUILD / "scoria", "run", "--", BUILD / "demo", expected)
        self.assertTrue(picture.read_bytes() == expected.read_bytes(), "the pictures differ")

        self.assertIn("ret", self.succeed(scoria, "cache", "show", self.folder / "cache"))

        # With no help from the command, as from /usr or /usr/local.
        summary = self.succeed("vulkaninfo", "--summary", XDG_DATA_DIRS=str(tree / "share"))
        self.assertRegex(summary, "deviceName *= Scoria\n")

    def check_is_self_contained(self, tree):
        for path in (path for path in tree.rglob("*") if path.is_file()):
            self.assertTrue(path.resolve().is_relative_to(tree), path)
            self.assertEqual(path.stat().st_mode & 0o006, 0o004, path)
            if path.read_bytes().startswith(b"\x7fELF"):
                section = self.succeed("readelf", "--dynamic", path)
                needed = set(re.findall(r"\(NEEDED\).*\[(.*)\]", section))
                self.assertIn("libc.so.6", needed)
                self.assertEqual(needed - SYSTEM_LIBRARIES, set(), path)
                self.assertNotIn("PATH)", section)


class Install(Trees):
    def test_runs_after_a_move_to_a_path_with_spaces(self):
        self.succeed(os.environ["CMAKE"], "--install", BUILD, "--prefix", self.folder / "first")
        tree = (self.folder / "first").rename(self.folder / "my tools (é)")
        self.check_is_self_contained(tree)
        self.check_runs(tree)

    def test_needs_no_more_than_glibc_2_34(self):
        if platform.libc_ver() != ("glibc", "2.36"):
            self.skipTest("only packages from Debian 12 are for older systems")
        self.succeed(os.environ["CMAKE"], "--install", BUILD, "--prefix", self.folder)
        self.succeed(CHECK_VERSIONS, self.folder)

        shutil.copy(f"/usr/lib/{PROCESSOR}-linux-gnu/libstdc++.so.6", self.folder)
        shutil.copy(f"/usr/lib/{PROCESSOR}-linux-gnu/libm.so.6", self.folder)
        refusal = run(CHECK_VERSIONS, self.folder)
        self.assertEqual(refusal.returncode, 1)
        self.assertIn("libstdc++.so.6 needs GLIBC_2.36\n", refusal.stderr)
        self.assertIn(f"libm.so.6 needs GLIBC_{UNNUMBERED_VERSION}\n", refusal.stderr)

    def test_astc_is_decoded_by_the_installed_library(self):
        self.succeed(os.environ["CMAKE"], "--install", BUILD, "--prefix", self.folder)
        libraries = self.folder / "lib/scoria"
        astc_tests = [shutil.copy(BUILD / "test_texels", libraries), "*ASTC*"]
        [astcenc] = [path for path in self.libraries_loaded_by(*astc_tests) if "astc" in path.name]
        self.assertEqual(astcenc.parent, libraries)

        astcenc.write_text("damaged")
        self.assertEqual(run(*astc_tests).stderr.count(f"ASTC reads as magenta: {astcenc}"), 1)


class Packages(Trees):
    def pack(self, generator, name):
        self.succeed(os.environ["CPACK"], "--config", BUILD / "CPackConfig.cmake", "-G", generator,
                     "-B", self.folder / "packages")
        return self.folder / "packages" / name

    def test_tarball(self):
        name = f"scoria-{VERSION}-linux-{PROCESSOR}"
        self.succeed("tar", "xf", self.pack("TGZ", name + ".tar.gz"), cwd=self.folder)
        self.check_is_self_contained(self.folder / name)
        self.check_runs(self.folder / name)
        for library, words in [("LLVM", "LLVM"), ("SPIRV-Tools", "Khronos"), ("zstd", "BSD"),
                               ("SPIRV-Cross", "Apache"), ("astcenc", "Apache")]:
            notice = self.folder / name / f"share/doc/scoria/licenses/{library}.txt"
            self.assertIn(words, notice.read_text())

    def test_deb(self):
        package = self.pack("DEB", f"scoria_{VERSION}_{DEBIAN_ARCHITECTURE}.deb")
        depends = self.succeed("dpkg-deb", "--field", package, "Depends")
        self.assertEqual({item.split()[0] for item in depends.split(",")},
                         {"libc6", "libgcc-s1", "libstdc++6", "libvulkan1"})
        self.assertEqual(self.succeed("dpkg-deb", "--field", package, "Provides"), "vulkan-icd\n")
        self.succeed("dpkg-deb", "--extract", package, self.folder / "root")
        self.check_is_self_contained(self.folder / "root/usr")
        self.check_runs(self.folder / "root/usr")
