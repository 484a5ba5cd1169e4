"""That scripts/clients fails when it should. The clients themselves are run by the script."""

import io
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from contextlib import redirect_stderr
from pathlib import Path
from unittest import mock

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from real_clients import Failure, llama, png  # noqa: E402
from real_clients.__main__ import choose, parse_arguments  # noqa: E402
from real_clients.drivers import Driver  # noqa: E402
from real_clients.pictures import Picture, compare  # noqa: E402
from real_clients.trees import MAKER, Tree  # noqa: E402
from real_clients.weston import FrameCounter  # noqa: E402


def ramp(shift=0, wrong_pixels=0):
    rgb = bytes(i % 200 + shift for i in range(100 * 100 * 3))
    return Picture(100, 100, b"\xff" * 3 * wrong_pixels + rgb[3 * wrong_pixels:])


class Pictures(unittest.TestCase):
    def test_rounding_and_a_few_strays_match(self):
        self.assertEqual(compare(ramp(), ramp()), "identical")
        self.assertIn("within 2 levels", compare(ramp(), ramp(shift=2)))
        self.assertIn("10 pixels", compare(ramp(), ramp(wrong_pixels=10)))

    def test_anything_more_fails(self):
        black = Picture(100, 100, bytes(100 * 100 * 3))
        for ours, theirs in ((ramp(), ramp(shift=3)), (ramp(), ramp(wrong_pixels=11)),
                             (ramp(), Picture(200, 50, ramp().rgb)), (black, black)):
            self.assertRaises(Failure, compare, ours, theirs)

    def test_channels_are_put_in_order(self):
        self.assertEqual(Picture.from_channels(2, 1, b"12345678", "bgra").rgb, b"321765")
        self.assertRaises(Failure, Picture.from_channels, 2, 1, b"1234", "bgra")

    def test_png_files_are_read_with_every_filter(self):
        self.assertEqual(png.decode(png.encode(2, 1, b"123456")), (2, 1, "rgb", b"123456"))
        # Two grey pixels a row, by the methods none, sub, up, average and Paeth.
        rows = [(0, 10, 20), (1, 30, 5), (2, 1, 250), (3, 5, 6), (4, 60, 1)]
        data = zlib.compress(b"".join(bytes([method, *[a] * 3, *[b] * 3]) for method, a, b in rows))
        header = png.encode(2, 5, b"")[:33]
        file = header + struct.pack(">I4s", len(data), b"IDAT") + data + bytes(4)
        self.assertEqual(list(png.decode(file)[3][::3]), [10, 20, 30, 35, 31, 29, 20, 30, 80, 81])
        self.assertRaises(Failure, png.decode, file[:45])


class Reports(unittest.TestCase):
    def check_llama(self, *outputs):
        driver = mock.Mock(tree=Tree("testing", Path("/tree")))
        driver.run.side_effect = outputs
        return llama.check_operations(None, mock.Mock(scoria=driver))

    def test_llama_passes_only_if_all_of_some_cases_do(self):
        self.assertEqual(self.check_llama("  A(n=1): not supported [Vulkan0]\n  2/2 tests passed"),
                         "2 cases pass; ggml offers no code for 1")
        for output, words in (("  0/0 tests passed", "no case"), ("  ADD(n=1): OK", "its end"),
                              ("  1/2 tests passed", "only 1 of 2"),
                              ("[SUM] ERR = 1 > 0.1   SUM(n=[1]): \x1b[1;31mFAIL\x1b[0m\n"
                               "  1/2 tests passed", "1 of 2 cases fail, in SUM$")):
            self.assertRaisesRegex(Failure, words, self.check_llama, output)

    def test_llama_gives_a_second_try_only_to_the_shapes_that_race(self):
        def failing(m, n):
            return f"  MUL_MAT(type_a=f32,m={m},n={n},k=64): FAIL\n  0/1 tests passed"

        self.assertIn("1 only on one thread", self.check_llama(failing(32, 33), "1/1 tests passed"))
        for outputs in ([failing(32, 33)] * 2, [failing(33, 33)], [failing(32, 32)]):
            self.assertRaisesRegex(Failure, "in MUL_MAT", self.check_llama, *outputs)

    def test_wayland_frames_are_counted_however_the_bytes_arrive(self):
        commit, attach = struct.pack("=IHH", 5, 6, 8), struct.pack("=IHH12x", 5, 1, 20)
        requests = [commit, attach, struct.pack("=IHH4x", 5, 3, 12), commit, commit, attach, commit]
        counter = FrameCounter()
        seen = [each for byte in b"".join(requests) for each in counter.split(bytes([byte]))]
        self.assertEqual(seen, list(zip(requests, [0, 0, 0, 1, 0, 0, 1])))
        self.assertEqual(counter.frames, 2)


class Programs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.driver = Driver("Mock", "mock device", Path("mock.json"), Path(folder.name),
                             Path(folder.name))

    def test_a_program_sees_only_the_driver(self):
        self.assertEqual(self.driver.run(["printenv", "VK_ICD_FILENAMES"]), "mock.json\n")

    def test_a_program_that_fails_or_is_missing(self):
        self.assertRaisesRegex(Failure, "status 1", self.driver.run, ["false"])
        self.assertRaisesRegex(Failure, "cannot run", self.driver.run, ["no-such-program"])

    def test_a_program_that_used_another_renderer(self):
        self.assertRaisesRegex(Failure, "ran on Mock", self.driver.run_in_window, ["true"])

    def test_each_run_gives_only_its_own_output(self):
        self.assertEqual([self.driver.run(["echo", word]) for word in "éb"], ["é\n", "b\n"])

    def test_a_tree_gives_its_own_program_and_linker(self):
        root = self.driver.folder
        (root / "usr/bin").mkdir(parents=True)
        (root / "usr/bin/true").touch(mode=0o755)
        command = Tree("testing", root).command(["true", "a b"])
        self.assertTrue(command[0].startswith(f"{root}/usr/lib/"))
        self.assertEqual(command[-2:], [f"{root}/usr/bin/true", "a b"])

    def test_a_folder_that_is_not_a_tree_is_left_alone(self):
        result = subprocess.run([MAKER, "testing", self.driver.folder],
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, 1)
        self.assertIn("is not a Debian tree", result.stderr)
        self.assertEqual(list(self.driver.folder.iterdir()), [])


class Arguments(unittest.TestCase):
    def test_quick_checks(self):
        titles = [check.title for client in choose([], True) for check in client.checks]
        self.assertEqual(titles, ["tenth frame", "vkcube's tenth frame", "glxinfo",
                                  "glmark2 --validate"])

    def test_bad_usage_is_explained(self):
        for arguments, words in ((["vkcub"], "choose from vkcube"),
                                 (["--quick", "ffmpeg"], "quick check"),
                                 (["--score", "dawn"], "takes no client")):
            message = io.StringIO()
            with mock.patch("sys.argv", ["clients", *arguments]), redirect_stderr(message):
                self.assertRaises(SystemExit, parse_arguments)
            self.assertIn(words, message.getvalue())


if __name__ == "__main__":
    unittest.main()
