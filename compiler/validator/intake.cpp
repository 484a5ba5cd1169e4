#include "compiler/validator/intake.hpp"

#include <algorithm>
#include <cstdio>
#include <spirv-tools/libspirv.hpp>
#include <spirv/unified1/spirv.hpp>
#include <unordered_map>
#include <vector>

namespace scoria::validator {
namespace {

constexpr uint32_t kNewestVersion = 0x10600;

using Refusal = std::optional<std::string>;
using Instruction = spv_parsed_instruction_t;

std::string over_limit(const std::string& what, uint64_t limit) {
  return what + " is over the limit of " + std::to_string(limit);
}

std::vector<uint32_t> id_operands(const Instruction& instruction) {
  std::vector<uint32_t> ids;
  for (const auto& operand : std::span(instruction.operands, instruction.num_operands)) {
    if (operand.type == SPV_OPERAND_TYPE_ID) ids.push_back(instruction.words[operand.offset]);
  }
  return ids;
}

Refusal check_header(std::span<const uint32_t> spirv) {
  if (spirv.size() < kHeaderWords) return "the module is shorter than a SPIR-V header";
  if (spirv[0] == __builtin_bswap32(spv::MagicNumber)) {
    return "the module is big-endian, and Vulkan takes the host's byte order";
  }
  if (spirv[0] != spv::MagicNumber) {
    char word[11];
    std::snprintf(word, sizeof word, "0x%08x", spirv[0]);
    return "the module starts with " + std::string(word) + ", not SPIR-V's magic number";
  }
  if (spirv[1] > kNewestVersion) return "the module's SPIR-V version is newer than 1.6";
  if (spirv[3] > kMaxIdBound) return over_limit("the module's ID bound", kMaxIdBound);
  return std::nullopt;
}

// The libraries walk a type as a tree, the expressions of its array lengths included.
class TypeSizes {
 public:
  Refusal declare_type(const Instruction& instruction) {
    const Size size = declare(instruction);
    if (size.depth > kMaxTypeDepth) return over_limit("a type's nesting depth", kMaxTypeDepth);
    if (size.parts > kMaxTypeParts) return over_limit("a type's count of members", kMaxTypeParts);
    return std::nullopt;
  }

  void declare_expression(const Instruction& instruction) { declare(instruction); }

 private:
  struct Size {
    uint32_t depth = 1;
    uint64_t parts = 1;
  };

  Size declare(const Instruction& instruction) {
    Size size;
    for (const uint32_t id : id_operands(instruction)) {
      const auto found = sizes_.find(id);
      const Size inner = found != sizes_.end() ? found->second : Size{.depth = 0};
      size.depth = std::max(size.depth, inner.depth + 1);
      size.parts = std::min(size.parts + inner.parts, kMaxTypeParts + 1);
    }
    return sizes_[instruction.result_id] = size;
  }

  std::unordered_map<uint32_t, Size> sizes_;
};

// A block comes after those that dominate it, so the first mention of a block settles its depth.
class ControlFlowDepths {
 public:
  void enter(uint32_t block) { depth_ = depths_.try_emplace(block, 0).first->second; }
  void branch_to(uint32_t block) { depths_.try_emplace(block, depth_); }

  Refusal open_construct(uint32_t merge_block) {
    branch_to(merge_block);
    if (++depth_ <= kMaxControlFlowDepth) return std::nullopt;
    return over_limit("the nesting depth of control flow", kMaxControlFlowDepth);
  }

 private:
  std::unordered_map<uint32_t, uint32_t> depths_;
  uint32_t depth_ = 0;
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
    spvtools::Context context(SPV_ENV_UNIVERSAL_1_6);
    context.SetMessageConsumer(
        [this](spv_message_level_t, const char*, const spv_position_t&, const char* text) {
          if (!refusal_) refusal_ = text;
        });
    const auto on_instruction = [](void* user, const Instruction* instruction) {
      auto& intake = *static_cast<Intake*>(user);
      intake.refusal_ = intake.visit(*instruction);
      return intake.refusal_ ? SPV_REQUESTED_TERMINATION : SPV_SUCCESS;
    };
    if (spvBinaryParse(context.CContext(), this, spirv.data(), spirv.size(), nullptr,
                       on_instruction, nullptr) != SPV_SUCCESS) {
      return refusal_.value_or("");
    }
    return calls_.check();
  }

 private:
  // The parser has checked that every required operand is there.
  Refusal visit(const Instruction& instruction) {
    const std::span<const uint32_t> words(instruction.words, instruction.num_words);
    calls_.add_instruction();
    switch (instruction.opcode) {
      case spv::OpCapability: return check_capability(words[1]);
      case spv::OpEntryPoint: calls_.add_entry_point(words[2]); break;
      case spv::OpTypeVector:
      case spv::OpTypeMatrix:
      case spv::OpTypeArray:
      case spv::OpTypeRuntimeArray:
      case spv::OpTypeStruct:
      case spv::OpTypePointer: return types_.declare_type(instruction);
      case spv::OpSpecConstantOp: types_.declare_expression(instruction); break;
      case spv::OpFunction: calls_.begin_function(instruction.result_id); break;
      case spv::OpFunctionCall: calls_.add_call(words[3]); break;
      case spv::OpLabel: blocks_.enter(words[1]); break;
      case spv::OpSelectionMerge: return blocks_.open_construct(words[1]);
      case spv::OpLoopMerge: {
        Refusal refusal = blocks_.open_construct(words[1]);
        blocks_.branch_to(words[2]);
        return refusal;
      }
      case spv::OpBranch:
      case spv::OpBranchConditional:
      case spv::OpSwitch:
        // A condition is no block, so a depth for it does no harm.
        for (const uint32_t id : id_operands(instruction)) blocks_.branch_to(id);
        break;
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

  Refusal refusal_;
  TypeSizes types_;
  ControlFlowDepths blocks_;
  CallGraph calls_;
};

}  // namespace

std::optional<std::string> check_intake(std::span<const uint32_t> spirv) {
  if (Refusal refusal = check_header(spirv)) return refusal;
  return Intake().run(spirv);
}

}  // namespace scoria::validator
