"""Writes the driver's dispatch, extension, feature and property tables.

Usage: generate.py VK_XML OUTPUT_FOLDER
"""

import sys
from pathlib import Path

from registry import Command, EntryPoint, Registry, Structure, Variable

# Members that Vulkan 1.1 renamed when it gathered them into one structure.
GATHERED_NAMES = {
    "supportedStages": "subgroupSupportedStages",
    "supportedOperations": "subgroupSupportedOperations",
    "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages",
}

# Lists in the application's own memory, which the driver fills by hand.
LIST_MEMBERS = {"copySrcLayoutCount", "pCopySrcLayouts", "copyDstLayoutCount", "pCopyDstLayouts",
                "layeredApiCount", "pLayeredApis"}

LEVELS = {
    "VkInstance": "kInstance",
    "VkPhysicalDevice": "kPhysicalDevice",
    "VkDevice": "kDevice",
    "VkQueue": "kDevice",
    "VkCommandBuffer": "kDevice",
}


def source_file(includes: list[str], lines: list[str], header: bool) -> str:
    return "\n".join([
        "// Generated from vk.xml by icd/tables/generate.py.",
        "#pragma once" if header else "",
        *(f"#include {each}" for each in includes),
        "namespace scoria::icd {", *lines, "}  // namespace scoria::icd", ""])


def structure_types(registry: Registry) -> list[str]:
    return ["template <class T> struct StructureType;",
            "template <class T> inline constexpr VkStructureType kStructureType ="
            " StructureType<T>::kValue;",
            *(f"template <> struct StructureType<{each.name}> {{"
              f" static constexpr VkStructureType kValue = {each.structure_type}; }};"
              for each in registry.structures.values() if each.structure_type)]


def extensions(registry: Registry) -> list[str]:
    lines = []
    for name, is_instance in (("kInstanceExtensions", True), ("kDeviceExtensions", False)):
        lines += [f"inline constexpr VkExtensionProperties {name}[] = {{",
                  *(f'  {{"{each.name}", {each.version}}},' for each in registry.extensions
                    if each.is_instance == is_instance), "};"]
    return lines


def signature(command: Command) -> str:
    parameters = ", ".join(each.declaration for each in command.parameters)
    return f"{command.result} {command.name}({parameters})"


def guard(command: Command) -> str:
    """A wrapper that turns exceptions into the command's way of failing."""
    first = command.parameters[0]
    if command.result == "VkResult":
        failure = "return current_error();"
    elif first.type == "VkCommandBuffer":
        failure = f"fail_recording({first.name}, current_error());"
    else:
        failure = "return;" if command.result == "void" else "return {};"
    arguments = ", ".join(each.name for each in command.parameters)
    return (f"{signature(command)} try {{ const InsideDriver inside;"
            f" return api::{command.name}({arguments}); }}"
            f" catch (...) {{ {failure} }}")


def table_row(entry: EntryPoint) -> str:
    level = LEVELS.get(entry.command.parameters[0].type, "kGlobal")
    providers = ", ".join(f'"{each}"' for each in entry.extensions)
    version = f"VK_API_VERSION_{entry.version.replace('.', '_')}" if entry.version else "0"
    return (f'  {{"{entry.name}", {{{providers}}}, {version}, CommandLevel::{level},'
            f" reinterpret_cast<PFN_vkVoidFunction>(&{entry.command.name})}},")


def entry_point_table(registry: Registry) -> list[str]:
    return ["namespace {", *(guard(each) for each in registry.commands),
            "const EntryPoint kEntryPoints[] = {",
            *(table_row(each) for _, each in sorted(registry.entry_points.items())), "};",
            "}  // namespace",
            "std::span<const EntryPoint> entry_points() { return kEntryPoints; }"]


def field(member: Variable) -> str:
    return GATHERED_NAMES.get(member.name, member.name)


def flat_structure(name: str, structures: list[Structure]) -> list[str]:
    """One struct with the members of all: a promoted member stands once."""
    declarations = {field(member): member.declaration.replace(member.name, field(member))
                    for each in structures for member in each.members
                    if member.name not in LIST_MEMBERS}
    return [f"struct {name} {{", *(f"  {each};" for each in declarations.values()), "};"]


def chain_walk(head: str, structures: list[Structure], statement: str) -> list[str]:
    lines = [f"{head} {{",
             "  for (auto* next = (VkBaseOutStructure*)chain; next; next = next->pNext) {"]
    for each in structures:
        members = [member for member in each.members if member.name not in LIST_MEMBERS]
        if not members:
            continue
        lines += [f"    if (next->sType == {each.structure_type}) {{",
                  f"      auto& s = *reinterpret_cast<{each.name}*>(next);",
                  *("      " + statement.format(member=member.name, field=field(member))
                    for member in members), "    }"]
    return [*lines, "  }", "}"]


def capabilities(registry: Registry) -> tuple[list[str], list[str]]:
    features = [registry.structures["VkPhysicalDeviceFeatures2"],
                *registry.extending("VkPhysicalDeviceFeatures2")]
    properties = [registry.structures["VkPhysicalDeviceProperties2"],
                  *registry.extending("VkPhysicalDeviceProperties2")]
    copy_out = "std::memcpy(&s.{member}, &all.{field}, sizeof s.{member});"
    functions = [
        ("void write_chain(const Features& all, void* chain)", features, copy_out),
        ("void write_chain(const Properties& all, void* chain)", properties, copy_out),
        ("void read_chain(Features& all, const void* chain)", features,
         "std::memcpy(&all.{field}, &s.{member}, sizeof s.{member});"),
    ]
    header = [*flat_structure("Features", features), *flat_structure("Properties", properties),
              *(f"{head};" for head, _, _ in functions)]
    return header, [line for each in functions for line in chain_walk(*each)]


def main() -> None:
    here = Path(__file__).parent
    names = [line for line in (here / "extensions.txt").read_text().splitlines()
             if line and not line.startswith("#")]
    registry = Registry(Path(sys.argv[1]), names)

    vulkan = ["<vulkan/vulkan_core.h>", '"icd/wsi/platform_types.hpp"']
    capability_types, capability_functions = capabilities(registry)
    declarations = ["namespace api {", *(f"{signature(each)};" for each in registry.commands), "}"]
    files = {
        "structure_types.hpp": (vulkan, structure_types(registry)),
        "extensions.hpp": (vulkan, extensions(registry)),
        "entry_points.hpp": (vulkan, declarations),
        "entry_points.cpp": (['"icd/generated/entry_points.hpp"', '"icd/dispatch.hpp"'],
                             entry_point_table(registry)),
        "capabilities.hpp": (vulkan, capability_types),
        "capabilities.cpp": (["<cstring>", '"icd/generated/capabilities.hpp"'],
                             capability_functions),
    }
    output = Path(sys.argv[2])
    output.mkdir(parents=True, exist_ok=True)
    for name, (includes, lines) in files.items():
        text = source_file(includes, lines, name.endswith(".hpp"))
        if not (output / name).exists() or (output / name).read_text() != text:
            (output / name).write_text(text)


if __name__ == "__main__":
    main()
