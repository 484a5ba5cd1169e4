"""Checks that what makes scripts/tidy.py quick hides no finding in the project's own code."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

FILES = {
    "system/library.hpp": """
        #define TEST_CASE() void made_by_a_macro()
        inline int* not_ours() { return 0; }""",
    "common/part.hpp": """
        inline int* in_a_header() { return 0; }  // modernize-use-nullptr
        template <class T> void in_a_template(const T& items) {
          for (auto item : items) item.size();  // performance-for-range-copy
        }""",
    "common/part.cpp": """
        #include <library.hpp>
        #include <string>
        #include <vector>
        #include "part.hpp"
        namespace inner {
        using std::stoi;  // misc-unused-using-decls
        }
        TEST_CASE() {
          std::vector<std::string> a;
          const auto b = std::move(a);
          in_a_template(a);  // bugprone-use-after-move
        }""",
}


class Tidy(unittest.TestCase):
    def test_finds_each_planted_fault(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copy(ROOT / ".clang-tidy", folder)
        planted = set()
        for name, text in FILES.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
            planted |= {(str(folder / name), str(number), line.partition("// ")[2])
                        for number, line in enumerate(text.splitlines(), 1) if "// " in line}
        source = folder / "common/part.cpp"
        (folder / "build").mkdir()
        (folder / "build/compile_commands.json").write_text(json.dumps([{
            "directory": str(folder), "file": str(source),
            "command": f"{shutil.which('clang++-19')} -std=c++20 -isystem system -c {source}"}]))

        run = subprocess.run([sys.executable, ROOT / "scripts/tidy.py", folder / "build"],
                             capture_output=True, text=True)
        found = re.findall(r"^(.*):(\d+):\d+: error: .*\[([\w-]+)", run.stdout, re.MULTILINE)
        self.assertEqual(set(found), planted, run.stdout + run.stderr)
        self.assertEqual(run.returncode, 1)


if __name__ == "__main__":
    unittest.main()
