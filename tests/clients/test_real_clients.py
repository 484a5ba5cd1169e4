"""That scripts/clients fails when it should. The clients themselves are run by the script."""

import io
import sys
import tempfile
import unittest
from contextlib import redirect_stderr
from pathlib import Path
from unittest import mock

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
from real_clients import Failure  # noqa: E402
from real_clients.__main__ import choose, parse_arguments  # noqa: E402
from real_clients.drivers import Driver  # noqa: E402
from real_clients.pictures import Picture, compare  # noqa: E402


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
        self.assertEqual(Picture.from_four_channels(2, 1, b"12345678", "bgra").rgb, b"321765")
        self.assertRaises(Failure, Picture.from_four_channels, 2, 1, b"1234", "bgra")


class Programs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.driver = Driver("Mock", "mock device", Path("mock.json"), Path(folder.name))

    def test_a_program_sees_only_the_driver(self):
        self.assertEqual(self.driver.run(["printenv", "VK_ICD_FILENAMES"]), "mock.json\n")

    def test_a_program_that_fails_or_is_missing(self):
        self.assertRaisesRegex(Failure, "status 1", self.driver.run, ["false"])
        self.assertRaisesRegex(Failure, "cannot run", self.driver.run, ["no-such-program"])

    def test_a_program_that_used_another_renderer(self):
        self.assertRaisesRegex(Failure, "ran on Mock", self.driver.run_in_window, ["true"])


class Arguments(unittest.TestCase):
    def test_quick_checks(self):
        titles = [check.title for client in choose([], True) for check in client.checks]
        self.assertEqual(titles, ["tenth frame", "glxinfo", "glmark2 --validate"])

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
