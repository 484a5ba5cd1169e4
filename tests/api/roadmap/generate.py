"""Turns Khronos's roadmap profiles into test cases: generate.py PROFILES_JSON VK_XML OUTPUT"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

PROFILES = ("VP_KHR_roadmap_2022", "VP_KHR_roadmap_2024")
# These two lie inside a structure of another name.
HEADS = {"VkPhysicalDeviceFeatures": "core_features()",
         "VkPhysicalDeviceProperties": "core_properties()"}
# For these limits, less is better.
LOWER_IS_BETTER = {"min", "min,pot", "min,mul"}


class Registry:
    def __init__(self, path):
        self.types = {each.get("name"): each
                      for each in ElementTree.parse(path).findall("types/type")}

    def structure(self, name):
        element = self.types[name]
        return self.structure(element.get("alias")) if element.get("alias") else element

    def member(self, structure, name):
        return next(each for each in self.structure(structure).findall("member")
                    if each.findtext("name") == name)

    def query(self, kind, structure):
        structure_type = self.structure(structure).find("member").get("values")
        return HEADS.get(structure) or f"{kind}<{structure}>({structure_type})"


def conditions(registry, value, structure, members):
    for name, wanted in members.items():
        member, place = registry.member(structure, name), f"{value}.{name}"
        sign = "<=" if member.get("limittype") in LOWER_IS_BETTER else ">="
        if isinstance(wanted, dict):
            yield from conditions(registry, place, member.findtext("type"), wanted)
        elif isinstance(wanted, list):
            for index, each in enumerate(wanted):
                yield (f"({place} & {each}) != 0" if isinstance(each, str)
                       else f"{place}[{index}] {sign} {each}")
        elif isinstance(wanted, bool):
            yield f"{place} {'==' if wanted else '>='} {int(wanted)}"
        else:
            yield f"{place} {sign} {wanted}"


def requirements(registry, capability):
    for name in capability.get("extensions", {}):
        yield f'has_extension("{name}")'
    for kind in ("features", "properties"):
        for structure, members in capability.get(kind, {}).items():
            yield from conditions(registry, registry.query(kind, structure), structure, members)


def main(profiles_path, registry_path, output):
    registry, given = Registry(registry_path), json.loads(Path(profiles_path).read_text())
    lines = ['#include "tests/api/roadmap/profile.hpp"']
    for profile in PROFILES:
        lines.append(f'TEST_CASE_METHOD(Profile, "The device meets {profile}") {{')
        for choices in given["profiles"][profile]["capabilities"]:
            if isinstance(choices, str):
                checks = list(requirements(registry, given["capabilities"][choices]))
            else:
                checks = [" || ".join(
                    f"({' && '.join(requirements(registry, given['capabilities'][each]))})"
                    for each in choices)]
            lines += [f"  CHECK(({each}));" for each in checks]
        lines.append("}")
    Path(output).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
