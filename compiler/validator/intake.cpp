#include "compiler/validator/intake.hpp"

#include <algorithm>
#include <cstdio>
#include <unordered_map>
#include <vector>

#include "common/spirv.hpp"
#include "compiler/validator/instructions.hpp"

namespace scoria::validator {
namespace {

using Refusal = std::optional<std::string>;

std::string over_limit(const std::string& what, uint64_t limit) {
  return what + " is over the limit of " + std::to_string(limit);
}

// For a type that is made of others, or an OpSpecConstantOp.
Words parts_of(Words instruction) {
  const uint32_t opcode = opcode_of(instruction);
  const size_t first = opcode == spv::OpSpecConstantOp ? 4 : opcode == spv::OpTypePointer ? 3 : 2;
  const bool has_count = opcode == spv::OpTypeVector || opcode == spv::OpTypeMatrix;
  if (instruction.size() <= first) return {};
  return instruction.subspan(first, has_count ? 1 : std::dynamic_extent);
}

Refusal check_header(std::span<const uint32_t> spirv) {
  if (spirv.size() < kSpirvHeaderWords) return "the module is shorter than a SPIR-V header";
  if (spirv[0] == __builtin_bswap32(spv::MagicNumber)) {
    return "the module is big-endian, and Vulkan takes the host's byte order";
  }
  if (spirv[0] != spv::MagicNumber) {
    char word[11];
    std::snprintf(word, sizeof word, "0x%08x", spirv[0]);
    return "the module starts with " + std::string(word) + ", not SPIR-V's magic number";
  }
  if (spirv[1] > kNewestSpirvVersion) return "the module's SPIR-V version is newer than 1.6";
  if (spirv[3] > kMaxIdBound) return over_limit("the module's ID bound", kMaxIdBound);
  return std::nullopt;
}

// The libraries walk a type as a tree, the expressions of its array lengths included.
class TypeSizes {
 public:
  Refusal declare_type(Words instruction) {
    const Size size = declare(instruction);
    if (size.depth > kMaxTypeDepth) return over_limit("a type's nesting depth", kMaxTypeDepth);
    if (size.parts > kMaxTypeParts) return over_limit("a type's count of members", kMaxTypeParts);
    return std::nullopt;
  }

  void declare_expression(Words instruction) { declare(instruction); }

 private:
  struct Size {
    uint32_t depth = 1;
    uint64_t parts = 1;
  };

  Size declare(Words instruction) {
    Size size;
    for (const uint32_t id : parts_of(instruction)) {
      const auto found = sizes_.find(id);
      const Size inner = found != sizes_.end() ? found->second : Size{.depth = 0};
      size.depth = std::max(size.depth, inner.depth + 1);
      size.parts = std::min(size.parts + inner.parts, kMaxTypeParts + 1);
    }
    return sizes_[word_of(instruction, opcode_of(instruction) == spv::OpSpecConstantOp ? 2 : 1)] =
               size;
  }

  std::unordered_map<uint32_t, Size> sizes_;
};

class CallGraph {
 public:
  void begin_function(uint32_t id) { current_ = &functions_[id]; }
  void add_instruction() { ++current_->instructions; }
  void add_call(uint32_t callee) { current_->callees.push_back(callee); }
  void add_entry_point(uint32_t id) { entry_points_.push_back(id); }

  // Depth first, on a stack of its own, since a chain of calls may be as long as the module.
  Refusal check() {
    Function root{.callees = entry_points_};
    for (std::vector<Function*> path = {&root}; !root.callees.empty();) {
      Function& caller = *path.back();
      if (caller.callees.empty()) {
        caller.state = State::kCounted;
        path.pop_back();
        continue;
      }
      Function& callee = functions_[caller.callees.back()];
      if (callee.state == State::kOnPath) return "a function is recursive, which Vulkan forbids";
      if (callee.state == State::kUnseen) {
        callee.state = State::kOnPath;
        path.push_back(&callee);
        continue;
      }
      if (callee.instructions > kMaxInlinedInstructions) {
        return over_limit("the count of instructions with all calls inlined",
                          kMaxInlinedInstructions);
      }
      caller.instructions += callee.instructions;
      caller.callees.pop_back();
    }
    return std::nullopt;
  }

 private:
  enum class State : uint8_t { kUnseen, kOnPath, kCounted };
  struct Function {
    uint64_t instructions = 0;  // Grows as callees are counted in.
    std::vector<uint32_t> callees;
    State state = State::kUnseen;
  };

  std::unordered_map<uint32_t, Function> functions_;
  Function* current_ = &functions_[0];  // No ID is zero, so this counts the declarations.
  std::vector<uint32_t> entry_points_;
};

class Intake {
 public:
  Refusal run(std::span<const uint32_t> spirv) {
    Refusal refusal;
    for_each_instruction(spirv, [&](Words instruction) {
      if (!refusal) refusal = visit(instruction);
    });
    return refusal ? refusal : calls_.check();
  }

 private:
  // What is malformed is left for the validator to describe.
  Refusal visit(Words instruction) {
    calls_.add_instruction();
    switch (opcode_of(instruction)) {
      case spv::OpCapability: return check_capability(word_of(instruction, 1));
      case spv::OpEntryPoint: calls_.add_entry_point(word_of(instruction, 2)); break;
      case spv::OpTypeVector:
      case spv::OpTypeMatrix:
      case spv::OpTypeArray:
      case spv::OpTypeRuntimeArray:
      case spv::OpTypeStruct:
      case spv::OpTypePointer: return types_.declare_type(instruction);
      case spv::OpSpecConstantOp: types_.declare_expression(instruction); break;
      case spv::OpFunction: calls_.begin_function(word_of(instruction, 2)); break;
      case spv::OpFunctionCall: calls_.add_call(word_of(instruction, 3)); break;
      default: break;
    }
    return std::nullopt;
  }

  static Refusal check_capability(uint32_t capability) {
    if (capability == spv::CapabilityKernel || capability == spv::CapabilityAddresses) {
      return "the module is an OpenCL kernel (capability Kernel or Addresses), not a shader";
    }
    return std::nullopt;
  }

  TypeSizes types_;
  CallGraph calls_;
};

}  // namespace

std::optional<std::string> check_intake(std::span<const uint32_t> spirv) {
  if (Refusal refusal = check_header(spirv)) return refusal;
  return Intake().run(spirv);
}

}  // namespace scoria::validator
