"""Reads from vk.xml the part of Vulkan that Scoria implements."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

CORE_VERSIONS = ("1.0", "1.1", "1.2", "1.3", "1.4")

# Programs look up every command of these, even the ones for other extensions that are absent.
UNCONDITIONAL = ("VK_EXT_shader_object",)


@dataclass(frozen=True)
class Variable:
    type: str
    name: str
    declaration: str


@dataclass(frozen=True)
class Command:
    name: str
    result: str
    parameters: tuple[Variable, ...]


@dataclass(frozen=True)
class EntryPoint:
    """A name under which a command is found: its own, or an alias."""
    name: str
    command: Command
    extensions: list[str]  # Any of these provides it; none for a core command.
    version: str  # The first Vulkan that has it in its core, or else empty.


@dataclass(frozen=True)
class Structure:
    name: str
    structure_type: str | None
    extends: tuple[str, ...]
    members: tuple[Variable, ...]


@dataclass(frozen=True)
class Extension:
    name: str
    version: int
    is_instance: bool


def for_vulkan(parent: Element, path: str) -> list[Element]:
    """The matching elements, without those of Vulkan SC."""
    return [each for each in parent.findall(path)
            if "vulkan" in each.get("api", "vulkan").split(",")]


def read_variable(element: Element) -> Variable:
    text = (element.text or "") + "".join(
        (child.text or "" if child.tag != "comment" else "") + (child.tail or "")
        for child in element)
    return Variable(element.findtext("type", ""), element.findtext("name", ""),
                    " ".join(text.split()))


def holds(expression: str, available: set[str]) -> bool:
    """Evaluates a dependency such as "(A,B)+C", where a comma is or and a plus is and."""
    text = re.sub(r"[\w:]+", lambda name: str(int(name.group() in available)), expression)
    while len(text) > 1:
        text = re.sub(r"\((\d)\)", r"\1", text)
        text = re.sub(r"(\d)([,+])(\d)",
                      lambda m: (max if m[2] == "," else min)(m[1], m[3]), text, count=1)
    return text == "1"


class Registry:
    def __init__(self, source: Path, extension_names: list[str]) -> None:
        self.extensions: list[Extension] = []
        self.structures: dict[str, Structure] = {}
        self.entry_points: dict[str, EntryPoint] = {}
        self._commands: dict[str, Command] = {}
        self._elements: dict[str, Element] = {}

        root = ElementTree.parse(source).getroot()
        for path in ("types/type", "commands/command", "extensions/extension"):
            for element in for_vulkan(root, path):
                name = element.get("name") or element.findtext("proto/name") or ""
                self._elements[name] = element
        versions = [each for each in for_vulkan(root, "feature")
                    if each.get("number") in CORE_VERSIONS]

        self._available = {*extension_names, *(each.attrib["name"] for each in versions)}
        for version in versions:
            self._require(version, None, version.attrib["number"])
        for name in sorted(extension_names):
            self._add_extension(name)

    def _add_extension(self, name: str) -> None:
        element = self._elements[name]
        version = next(int(enum.attrib["value"]) for enum in element.iter("enum")
                       if enum.attrib["name"].endswith("_SPEC_VERSION") and "value" in enum.attrib)
        self.extensions.append(Extension(name, version, element.get("type") == "instance"))
        self._require(element, name, "")

    def _require(self, owner: Element, extension: str | None, version: str) -> None:
        for block in for_vulkan(owner, "require"):
            depends = None if extension in UNCONDITIONAL else block.get("depends")
            if depends and not holds(depends, self._available):
                continue
            for each in block.findall("type"):
                self._add_structure(each.attrib["name"])
            for each in block.findall("command"):
                self._add_entry_point(each.attrib["name"], extension, version)

    def _resolve(self, name: str) -> str:
        alias = self._elements[name].get("alias") if name in self._elements else None
        return self._resolve(alias) if alias else name

    def _add_structure(self, name: str) -> None:
        name = self._resolve(name)
        element = self._elements.get(name)
        if element is None or element.get("category") != "struct":
            return
        members = for_vulkan(element, "member")
        variables = (read_variable(each) for each in members)
        self.structures[name] = Structure(
            name, members[0].get("values"), tuple(element.get("structextends", "").split(",")),
            tuple(each for each in variables if each.name not in ("sType", "pNext")))

    def _add_entry_point(self, name: str, extension: str | None, version: str) -> None:
        # A command keeps the first name that is required, so newer registries rename nothing.
        target = self._resolve(name)
        if target not in self._commands:
            element = self._elements[target]
            self._commands[target] = Command(
                name.removeprefix("vk"), element.findtext("proto/type", ""),
                tuple(read_variable(each) for each in for_vulkan(element, "param")))
        entry = self.entry_points.setdefault(
            name, EntryPoint(name, self._commands[target], [], version))
        if extension and extension not in entry.extensions:
            entry.extensions.append(extension)

    @property
    def commands(self) -> list[Command]:
        return list(self._commands.values())

    def extending(self, base: str) -> list[Structure]:
        return [each for each in self.structures.values() if base in each.extends]
