"""What the tests of the command and of the packages share. CTest names the build folder."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD_FOLDER"]).resolve()
VERSION = os.environ["PROJECT_VERSION"]
PROCESSOR = os.environ["PROCESSOR"]
ENVIRONMENT = {"PATH": os.environ["PATH"], "SCORIA_CACHE": "off"}


def run(*command, cwd="/", **variables):
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd,
                          env={**ENVIRONMENT, **variables})


class TestCase(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()

    def succeed(self, *command, **options):
        result = run(*command, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def check_fails(self, result, status, *causes):
        self.assertEqual(result.returncode, status, result.stderr)
        for cause in causes:
            self.assertIn(cause, result.stderr)
