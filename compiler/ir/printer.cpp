// The IR as text, for SCORIA_DEBUG and pipeline executable properties.
#include <bit>
#include <cstdio>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::ir {
namespace {

constexpr const char* kTypeNames[] = {"void", "bool", "i8", "i16", "i32", "i64", "f32", "f64"};
constexpr const char* kSpaceNames[] = {"",         ".invariant", ".driver", ".uniform",
                                       ".storage", ".shared",    ".image",  ".patch"};
constexpr const char* kAtomicNames[] = {".load", ".store", ".exchange", ".compare", ".add",
                                        ".and",  ".or",    ".xor",      ".smin",    ".smax",
                                        ".umin", ".umax",  ".fadd",     ".fmin",    ".fmax"};

std::string constant_text(const Node& node) {
  if (node.type == Type::kBool) return node.immediate != 0 ? "true" : "false";
  if (!is_float(node.type)) return std::to_string(sign_extend(node.immediate, node.type));
  const double value = node.type == Type::kF64
                           ? std::bit_cast<double>(node.immediate)
                           : std::bit_cast<float>(static_cast<uint32_t>(node.immediate));
  char text[32];
  std::snprintf(text, sizeof text, "%.9g", value);
  return text;
}

std::string name(const Node& node) {
  if (node.is_constant()) return constant_text(node);
  if (node.effect() != Effect::kLeaf) return "%" + std::to_string(node.id);
  std::string text(traits(node.op).name);
  const bool names_binding = node.op == Op::kBinding || node.op == Op::kLastDescriptor;
  if (!names_binding && node.op != Op::kInput) return text;
  text += "[";
  if (names_binding || node.immediate >> 32 != 0) {
    text += std::to_string(node.immediate >> 32) + ":";
  }
  return text + std::to_string(static_cast<uint32_t>(node.immediate)) + "]";
}

std::string names(std::span<Node* const> nodes) {
  std::string text;
  for (const Node* node : nodes) text += (text.empty() ? " " : ", ") + name(*node);
  return text;
}

std::string describe(const Node& node) {
  std::string text;
  if (node.type != Type::kVoid) {
    text = name(node) + ": " + kTypeNames[static_cast<int>(node.type)];
    if (node.count > 1) text += "x" + std::to_string(node.count);
    text += " = ";
  }
  text += traits(node.op).name;
  text += kSpaceNames[static_cast<int>(node.space)];
  if (node.op == Op::kAtomic) text += kAtomicNames[static_cast<int>(node.atomic)];
  if (node.construct != nullptr) text += " @" + std::to_string(node.construct->node->id);
  if (node.immediate != 0) text += " #" + std::to_string(node.immediate);
  return text + names(node.operands);
}

void print_block(const Block& block, const std::string& indent, std::string& text) {
  for (const Node* node : block.nodes) {
    text += indent + describe(*node);
    if (node->is_construct()) {
      const Construct& construct = *node->construct;
      if (!construct.phis.empty()) text += " ->" + names(construct.phis);
      for (const Block& arm : construct.arms()) {
        text += &arm == construct.blocks ? " {\n" : " else {\n";
        print_block(arm, indent + "  ", text);
        text += indent + "}";
      }
    }
    text += "\n";
  }
}

}  // namespace

std::string print(const Function& function) {
  std::string text;
  print_block(function.body, "", text);
  return text;
}

}  // namespace scoria::compiler::ir
