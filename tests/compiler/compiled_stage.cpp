#include "tests/compiler/compiled_stage.hpp"

#include <algorithm>
#include <cstring>
#include <random>

#include "common/system/float_state.hpp"
#include "compiler/cross_module.hpp"
#include "compiler/front_end.hpp"
#include "compiler/interpreter/interpreter.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/spirv/translate.hpp"

namespace scoria::test {
namespace {

constexpr size_t kPaddingWords = kMemoryPaddingBytes / sizeof(uint32_t);
constexpr uint32_t kGuard = 0xdeadbeef;

// Filled with a pattern, so that nothing passes by finding zeroes.
std::vector<Register> dirty_memory(size_t bytes) {
  std::vector<Register> registers(bytes / sizeof(Register) + 1);
  std::memset(registers.data(), 0xa5, registers.size() * sizeof(Register));
  return registers;
}

// Which NaN an operation gives depends on the order of its operands, which LLVM may change.
void check_same_words(std::span<const uint32_t> interpreted, std::span<const uint32_t> compiled) {
  const auto is_nan = [](uint32_t word) { return (word & 0x7fc00000) == 0x7fc00000; };
  for (size_t i = 0; i < compiled.size(); ++i) {
    if (interpreted[i] == compiled[i] || (is_nan(interpreted[i]) && is_nan(compiled[i]))) continue;
    FAIL("word " << i << " is " << std::hex << interpreted[i] << " when interpreted, and "
                 << compiled[i] << " when compiled");
  }
}

}  // namespace

Words to_spirv(const std::string& text, VkShaderStageFlagBits stage) {
  return harness::Shader(text).spirv(stage);
}

StageKey key_for(Tier tier, VkShaderStageFlagBits stage) {
  return {.stage = stage, .entry_point = "main", .tier = tier};
}

std::vector<Tier> runnable_tiers() {
  std::vector<Tier> tiers;
  for (const Tier tier : kTiers) {
    if (includes(host_tier(), tier)) tiers.push_back(tier);
  }
  return tiers;
}

compiler::Compilation compile(const Words& spirv, const StageKey& key,
                              compiler::Listings listings) {
  return compiler_module_for(key.tier).compile(spirv, key, listings);
}

std::unique_ptr<compiler::ir::Function> optimized_ir(const std::string& text,
                                                     VkShaderStageFlagBits stage) {
  return compiler::passes::optimize(
      compiler::spirv::translate(to_spirv(text, stage), key_for(Tier::kAvx2, stage)));
}

std::vector<const compiler::ir::Node*> nodes_of(const compiler::ir::Function& function,
                                                compiler::ir::Op op) {
  std::vector<const compiler::ir::Node*> nodes;
  for_each_node(function.body, [&](const compiler::ir::Node& node) {
    if (node.op == op) nodes.push_back(&node);
  });
  return nodes;
}

CompiledStage::CompiledStage(const Words& spirv, const StageKey& key) {
  // Asking for LLVM's listing also runs its verifier.
  compiler::Compilation compilation = compile(spirv, key, {.llvm = true});
  INFO(compilation.message);
  REQUIRE(compilation.status == compiler::Status::kSuccess);
  binary_ = std::move(compilation.binary);
  draft_ = compiler::draft(spirv, key).binary;
  REQUIRE(!draft_.code.empty());
  memory_.emplace(binary_.code);
}

template <class Batch>
void CompiledStage::call(bool interprets, const StageResources& resources, Batch& batch) const {
  std::vector<Register> scratch = dirty_memory((interprets ? draft_ : binary_).info.scratch_bytes);
  batch.scratch = reinterpret_cast<std::byte*>(scratch.data());
  const FloatStateScope float_state(FloatStateScope::Denormals::kFlush);
  if (!interprets) return call_stage(StageCode{memory_->code().data()}, resources, batch);
  compiler::interpreter::run(reinterpret_cast<const uint32_t*>(draft_.code.data()), resources,
                             &batch);
}

void CompiledStage::dispatch(std::vector<Words>& buffers, std::array<uint32_t, 3> groups) const {
  std::vector<Words> interpreted = buffers;
  dispatch(true, interpreted, groups);
  dispatch(false, buffers, groups);
  for (size_t i = 0; i < buffers.size(); ++i) check_same_words(interpreted[i], buffers[i]);
}

void CompiledStage::dispatch(bool interprets, std::vector<Words>& buffers,
                             std::array<uint32_t, 3> groups) const {
  std::vector<Descriptor> descriptors;
  for (Words& buffer : buffers) {
    const auto bytes = static_cast<uint32_t>(buffer.size() * sizeof(uint32_t));
    buffer.insert(buffer.begin(), kPaddingWords, kGuard);
    buffer.insert(buffer.end(), kPaddingWords, kGuard);
    descriptors.push_back(
        {.buffer = {reinterpret_cast<std::byte*>(&buffer[kPaddingWords]), bytes}});
  }
  std::vector<DescriptorArray> bindings;
  for (const BindingName name : binary_.bindings)
    bindings.push_back({&descriptors.at(name.binding)});
  const StageResources resources{.bindings = bindings.data()};
  std::vector<Register> shared = dirty_memory(binary_.info.shared_bytes + 2 * kMemoryPaddingBytes);
  for (uint32_t i = 0; i < groups[0] * groups[1] * groups[2]; ++i) {
    ComputeBatch batch{{i % groups[0], i / groups[0] % groups[1], i / groups[0] / groups[1]},
                       {groups[0], groups[1], groups[2]},
                       reinterpret_cast<std::byte*>(shared.data()) + kMemoryPaddingBytes};
    DeferredAdditions additions = {};
    batch.additions = &additions;
    call(interprets, resources, batch);
    additions.apply();
  }
  for (Words& buffer : buffers) {
    const auto guards = std::count(buffer.begin(), buffer.begin() + kPaddingWords, kGuard) +
                        std::count(buffer.end() - kPaddingWords, buffer.end(), kGuard);
    CHECK(guards == 2 * kPaddingWords);
    buffer = Words(buffer.begin() + kPaddingWords, buffer.end() - kPaddingWords);
  }
}

void CompiledStage::run(GraphicsBatch& batch) const {
  const std::span compiled(&batch, batch.more_batches + 1);
  std::vector<GraphicsBatch> interpreted(compiled.begin(), compiled.end());
  call(true, {}, interpreted[0]);
  call(false, {}, batch);
  for (size_t i = 0; i < compiled.size(); ++i) {
    REQUIRE(interpreted[i].mask == compiled[i].mask);
    binary_.info.outputs.for_each([&](uint32_t slot) {
      check_same_words(interpreted[i].out[slot].u, compiled[i].out[slot].u);
    });
  }
}

void check_compute(const std::string& glsl, const Words& source, const Words& expected,
                   std::array<uint32_t, 3> groups) {
  INFO(glsl);
  const Words spirv = to_spirv(kBuffers + glsl);
  for (const Tier tier : runnable_tiers()) {
    INFO(tier_name(tier));
    std::vector<Words> buffers{source, Words(expected.size())};
    CompiledStage(spirv, key_for(tier)).dispatch(buffers, groups);
    CHECK(buffers[1] == expected);
  }
}

Words random_words(size_t count, uint32_t seed) {
  std::mt19937 random(seed);
  return tabulate(count, [&](uint32_t) { return random(); });
}

}  // namespace scoria::test
