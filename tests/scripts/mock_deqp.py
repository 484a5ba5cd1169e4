#!/usr/bin/env python3
"""Stands in for deqp-vk. The last word of a case's name says what the case does."""

import fnmatch
import os
import signal
import sys
import time

options = dict(argument.split("=", 1) for argument in sys.argv[1:])
if "MOCK_NO_DRIVER" in os.environ:
    sys.exit("FATAL ERROR: no Vulkan device")
if "--deqp-runmode" in options:
    for case in ("dEQP-VK.a.one.pass", "dEQP-VK.a.two.pass", "dEQP-VK.b.fail"):
        if fnmatch.fnmatch(case, options["--deqp-case"]):
            print("TEST:", case)
    sys.exit()

with open(options["--deqp-caselist-file"]) as file:
    cases = [case for case in file.read().split() if not case.endswith("absent")]
for case in cases:
    action = case.rpartition(".")[2]
    print(f"\nTest case '{case}'..", flush=True)
    with open(options["--deqp-log-filename"], "a") as log:
        log.write(f"\n#beginTestCaseResult {case}\nlog of {action}\n#endTestCaseResult\n")
    if action == "crash":
        print("last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    if action == "hang":
        time.sleep(60)
    print({"fail": "  Fail (Image mismatch (2 pixels))",
           "skip": "  NotSupported (No such feature)",
           "warn": "  QualityWarning (Odd)",
           "fatal": "  ResourceError (Out of memory)"}.get(action, "  Pass (Fine)"), flush=True)
    if action == "fatal":
        break
    if action == "late":
        os.kill(os.getpid(), signal.SIGKILL)
print("\nDONE!")
