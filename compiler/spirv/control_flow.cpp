// Walks SPIR-V's structured control flow into nested constructs, inlining calls on the way.
// Phis and return values pass through variables, which the optimiser promotes.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "compiler/spirv/large_values.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr Id kNoLabel = 0;

bool ends_invocation(spv::Op op) {
  return op == spv::OpKill || op == spv::OpTerminateInvocation ||
         op == spv::OpIgnoreIntersectionKHR || op == spv::OpTerminateRayKHR ||
         op == spv::OpEmitMeshTasksEXT;
}

bool ends_block(spv::Op op) {
  return (op >= spv::OpBranch && op <= spv::OpUnreachable) || ends_invocation(op);
}

bool may_stand_among_phis(spv::Op op) {
  return op == spv::OpNop || op == spv::OpLine || op == spv::OpNoLine || op == spv::OpExtInst ||
         op == spv::OpExtInstWithForwardRefsKHR;
}

struct SourceBlock {
  Id label = kNoLabel;
  uint32_t begin = 0;  // The offsets of its ordinary instructions.
  uint32_t end = 0;
  Instruction merge;  // OpNop if it has none.
  Instruction terminator;
};

struct SwitchCase {
  Id label = kNoLabel;
  std::vector<uint64_t> literals;
  Id falls_to = kNoLabel;
  bool is_fallen_into = false;
};

class FlowTranslator {
 public:
  explicit FlowTranslator(Context& context)
      : context_(context), module_(context.module), builder_(context.builder) {}

  void translate_entry(Id function) { inline_function(function, {}, std::nullopt); }

 private:
  // A label that a branch reaches by an Exit.
  struct Target {
    Id label;
    ir::Construct* construct;
    std::optional<uint32_t> fell_through = {};  // A variable to set on the way.
    uint32_t hidden = 0;                        // What innermost_targets_ had for the label.
  };
  struct Call {
    ir::Construct* scope;
    std::optional<Pointer> result;
  };

  SourceBlock read_block(Id label) {
    Instruction instruction = module_.definition(label);
    require(instruction.op == spv::OpLabel, "a branch's target is not a label");
    SourceBlock block{.label = label, .begin = instruction.next};
    do {
      instruction = module_.at(instruction.next);
      builder_.budget().spend(1);
      require(instruction.op != spv::OpLabel && instruction.op != spv::OpFunctionEnd,
              "a block has no terminator");
      if (instruction.op == spv::OpLoopMerge || instruction.op == spv::OpSelectionMerge) {
        block.merge = instruction;
      }
    } while (!ends_block(instruction.op));
    block.terminator = instruction;
    block.end = block.merge.op != spv::OpNop ? block.merge.offset : instruction.offset;
    return block;
  }

  const Target* find_target(Id label) {
    const auto found = innermost_targets_.find(label);
    return found == innermost_targets_.end() || found->second == 0 ? nullptr
                                                                   : &targets_[found->second - 1];
  }

  void begin_target(Target target) {
    target.hidden = std::exchange(innermost_targets_[target.label], targets_.size() + 1);
    targets_.push_back(target);
  }

  // Translates from a label until every path has made an Exit.
  void follow(Id label) {
    while (builder_.reachable()) {
      if (const Target* target = find_target(label)) {
        if (target->fell_through) set_flag(*target->fell_through, true);
        return builder_.exit(*target->construct);
      }
      const SourceBlock block = read_block(label);
      label = block.merge.op == spv::OpLoopMerge ? translate_loop(block) : translate_block(block);
    }
  }

  // Like the other translate_ functions, gives the label that control goes on to, if it can.
  Id translate_block(const SourceBlock& block) {
    for (uint32_t offset = block.begin; offset < block.end && builder_.reachable();) {
      const Instruction instruction = module_.at(offset);
      if (instruction.op == spv::OpPhi) {
        define_by_load(context_, instruction, phi_variable(instruction));
      } else if (instruction.op == spv::OpFunctionCall) {
        translate_call(instruction);
      } else {
        context_.translate(instruction);
      }
      offset = instruction.next;
    }
    return builder_.reachable() ? translate_terminator(block) : kNoLabel;
  }

  Id translate_terminator(const SourceBlock& block) {
    const Instruction& terminator = block.terminator;
    if (ends_invocation(terminator.op)) {
      context_.translate(terminator);
      builder_.exit(*context_.entry_scope);
      return kNoLabel;
    }
    switch (terminator.op) {
      case spv::OpBranch: return take_edge(block.label, terminator[0]);
      case spv::OpBranchConditional:
        return block.merge.op == spv::OpSelectionMerge ? translate_if(block)
                                                       : translate_conditional_exit(block);
      case spv::OpSwitch: return translate_switch(block);
      case spv::OpReturnValue: {
        require(calls_.back().result.has_value(), "an entry point returns a value");
        assign(context_, *calls_.back().result, terminator[0]);
        [[fallthrough]];
      }
      default: builder_.exit(*calls_.back().scope); return kNoLabel;
    }
  }

  Pointer phi_variable(const Instruction& phi) {
    const Type& type = context_.types[phi.type];
    const auto [entry, is_new] = phi_variables_.try_emplace(phi.result);
    if (is_new) entry->second = context_.add_variable(type);
    return pointer_to_variable(context_, entry->second, type);
  }

  // Gives the phis of `to` their values.
  Id take_edge(Id from, Id to) {
    for (Instruction phi = module_.at(module_.definition(to).next);; phi = module_.at(phi.next)) {
      builder_.budget().spend(1 + phi.size() / 16);
      if (may_stand_among_phis(phi.op)) continue;
      if (phi.op != spv::OpPhi) return to;
      for (size_t i = 0; i + 1 < phi.size(); i += 2) {
        if (phi[i + 1] == from) assign(context_, phi_variable(phi), phi[i]);
      }
    }
  }

  void end_target() {
    innermost_targets_[targets_.back().label] = targets_.back().hidden;
    targets_.pop_back();
    builder_.end();
  }

  Id translate_if(const SourceBlock& block) {
    const Instruction& branch = block.terminator;
    begin_target({block.merge[0], &builder_.begin_if(context_.scalar(branch[0]).node)});
    follow(take_edge(block.label, branch[1]));
    builder_.begin_else();
    follow(take_edge(block.label, branch[2]));
    end_target();
    return block.merge[0];
  }

  // One side leaves for a target. The other, which stays closer, goes on at this depth.
  Id translate_conditional_exit(const SourceBlock& block) {
    const Instruction& branch = block.terminator;
    const Target* if_true = find_target(branch[1]);
    const Target* if_false = find_target(branch[2]);
    const bool true_stays = if_true == nullptr || (if_false != nullptr && if_true > if_false);
    const Scalar condition = context_.scalar(branch[0]);
    ir::Construct& construct = builder_.begin_if((true_stays ? ~condition : condition).node);
    follow(take_edge(block.label, branch[true_stays ? 2 : 1]));
    builder_.begin_else();
    builder_.exit(construct);
    builder_.end();
    return take_edge(block.label, branch[true_stays ? 1 : 2]);
  }

  // scope { loop { scope { scope { body } continue construct } next round } }
  Id translate_loop(const SourceBlock& header) {
    const Id merge = header.merge[0];
    const Id continue_target = header.merge[1];
    begin_target({merge, &builder_.begin_scope()});
    ir::Construct& loop = builder_.begin_loop({});
    begin_target({header.label, &builder_.begin_scope()});
    begin_target({continue_target, &builder_.begin_scope()});
    follow(translate_block(header));
    end_target();
    follow(continue_target);
    end_target();
    if (builder_.reachable()) builder_.exit(loop);
    builder_.end();
    end_target();
    return merge;
  }

  // In the order of first mention, which starts with the default.
  std::vector<SwitchCase> read_cases(const Instruction& branch) {
    const Type& selector = context_.types[module_.definition(branch[0]).type];
    const bool is_wide = selector.scalar == ir::Type::kI64;
    builder_.budget().spend(branch.size());
    std::vector<SwitchCase> cases{{.label = branch[1]}};
    std::unordered_map<Id, size_t> indices{{branch[1], 0}};
    for (size_t i = 2; i < branch.size(); i += is_wide ? 3 : 2) {
      const Id label = branch[i + (is_wide ? 2 : 1)];
      const auto [entry, is_new] = indices.try_emplace(label, cases.size());
      if (is_new) cases.push_back({.label = label});
      const uint64_t high = is_wide ? branch[i + 1] : 0;
      cases[entry->second].literals.push_back(high << 32 | branch[i]);
    }
    return cases;
  }

  void push_successors(const Instruction& branch, std::vector<Id>& labels) {
    if (branch.op == spv::OpBranch) {
      labels.push_back(branch[0]);
    } else if (branch.op == spv::OpBranchConditional) {
      labels.insert(labels.end(), {branch[1], branch[2]});
    } else if (branch.op == spv::OpSwitch) {
      for (const SwitchCase& nested : read_cases(branch)) labels.push_back(nested.label);
    }
  }

  // Puts each case just before the one that it falls through to.
  std::vector<SwitchCase> order_cases(std::vector<SwitchCase> cases) {
    std::unordered_map<Id, SwitchCase*> by_label;
    for (SwitchCase& item : cases) by_label[item.label] = &item;
    std::unordered_set<Id> visited;
    for (SwitchCase& item : cases) {
      for (std::vector<Id> pending{item.label}; !pending.empty();) {
        const Id label = pending.back();
        pending.pop_back();
        if (find_target(label) != nullptr) continue;
        if (label != item.label && by_label.contains(label)) {
          item.falls_to = label;
        } else if (visited.insert(label).second) {
          push_successors(read_block(label).terminator, pending);
        }
      }
      if (item.falls_to == kNoLabel) continue;
      require(!std::exchange(by_label[item.falls_to]->is_fallen_into, true),
              "two cases fall through to the same one");
    }
    std::vector<SwitchCase> ordered;
    for (const SwitchCase& head : cases) {
      if (head.is_fallen_into) continue;
      ordered.push_back(head);
      while (ordered.back().falls_to != kNoLabel) {
        ordered.push_back(*by_label[ordered.back().falls_to]);
      }
    }
    require(ordered.size() == cases.size(), "cases fall through in a circle");
    return ordered;
  }

  void set_flag(uint32_t variable, bool value) {
    context_.store_variable(variable, context_.word(0),
                            {context_.constant(ir::Type::kBool, value)});
  }

  Scalar matches(Scalar selector, const SwitchCase& item) {
    Scalar any = context_.constant(ir::Type::kBool, 0);
    for (const uint64_t literal : item.literals) any = any | equal(selector, literal);
    return any;
  }

  // A run of Ifs, of which each takes the lanes that match or that fell out of the one before.
  Id translate_switch(const SourceBlock& block) {
    require(block.merge.op == spv::OpSelectionMerge, "a switch has no merge block");
    const Scalar selector = context_.scalar(block.terminator[0]);
    const Id default_label = block.terminator[1];
    begin_target({block.merge[0], &builder_.begin_scope()});
    const std::vector<SwitchCase> cases = order_cases(read_cases(block.terminator));
    Scalar is_listed = context_.constant(ir::Type::kBool, 0);
    for (const SwitchCase& item : cases) {
      take_edge(block.label, item.label);
      if (item.label != default_label) is_listed = is_listed | matches(selector, item);
    }
    const uint32_t fell_through = builder_.add_variable(1);
    set_flag(fell_through, false);
    for (const SwitchCase& item : std::span(cases).first(cases.size() - 1)) {
      Scalar enters = item.label == default_label ? ~is_listed : matches(selector, item);
      if (item.is_fallen_into) {
        const ir::Operation load{
            .op = ir::Op::kLoadVariable, .type = ir::Type::kBool, .immediate = fell_through};
        enters = enters | context_.emit(load, {context_.word(0)});
      }
      ir::Construct& construct = builder_.begin_if(enters.node);
      begin_target({item.falls_to, &construct, fell_through});
      follow(item.label);
      builder_.begin_else();
      builder_.exit(construct);
      end_target();
    }
    follow(cases.back().label);
    end_target();
    return block.merge[0];
  }

  void translate_call(const Instruction& call) {
    const Type& type = context_.types[call.type];
    const Pointer result = pointer_to_variable(context_, context_.add_variable(type), type);
    if (!is_large(type)) store(context_, result, context_.undefined(type));
    inline_function(call[0], call.operands.subspan(1), result);
    if (builder_.reachable()) define_in_place(context_, call, result);
  }

  void pass_argument(const Instruction& parameter, Id id) {
    if (const Value& held = context_.value_as_held(id); held.is_in_memory) {
      return define_in_place(context_, parameter, pointer_in(context_, held));
    }
    const Value& argument = context_.value(id);
    context_.define(parameter, argument.scalars, argument.facts);
  }

  void inline_function(Id function, std::span<const Id> arguments, std::optional<Pointer> result) {
    require(called_.insert(function).second, "a function calls itself");
    Instruction instruction = module_.definition(function);
    require(instruction.op == spv::OpFunction, "what is called is not a function");
    for (; instruction.op != spv::OpLabel; instruction = module_.at(instruction.next)) {
      builder_.budget().spend(1);
      require(instruction.op != spv::OpFunctionEnd, "a function has no body");
      if (instruction.op != spv::OpFunctionParameter) continue;
      require(!arguments.empty(), "a call has too few arguments");
      pass_argument(instruction, arguments[0]);
      arguments = arguments.subspan(1);
    }
    calls_.push_back({&builder_.begin_scope(), result});
    context_.entry_scope = calls_.front().scope;
    follow(instruction.result);
    builder_.end();
    calls_.pop_back();
    called_.erase(function);
  }

  Context& context_;
  const Module& module_;
  ir::Builder& builder_;
  std::vector<Target> targets_;
  std::unordered_map<Id, uint32_t> innermost_targets_;  // By label: an index, plus one.
  std::vector<Call> calls_;
  std::unordered_set<Id> called_;
  std::unordered_map<Id, uint32_t> phi_variables_;
};

}  // namespace

void translate_body(Context& context, Id function) {
  FlowTranslator(context).translate_entry(function);
}

}  // namespace scoria::compiler::spirv
