// Compiles shaders with the compiler module, and runs them through the ABI without a driver.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "bench/harness/shader.hpp"
#include "common/abi/shader_abi.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/ir/ir.hpp"
#include "icd/stages/executable_memory.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {

using Words = std::vector<uint32_t>;

// GLSL, or SPIR-V assembly.
Words to_spirv(const std::string& text, VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT);

StageKey key_for(Tier tier, VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT);
std::vector<Tier> runnable_tiers();
compiler::Compilation compile(const Words& spirv, const StageKey& key,
                              compiler::Listings listings = {});

std::unique_ptr<compiler::ir::Function> optimized_ir(
    const std::string& text, VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT);
std::vector<const compiler::ir::Node*> nodes_of(const compiler::ir::Function& function,
                                                compiler::ir::Op op);

// Each run is made twice, by machine code and by the interpreter, and their results must be equal.
class CompiledStage {
 public:
  CompiledStage(const Words& spirv, const StageKey& key);
  CompiledStage(const CompiledStage&) = delete;
  CompiledStage& operator=(const CompiledStage&) = delete;

  const StageBinary& binary() const { return binary_; }

  // Buffer i is binding i. Fails the test if the shader writes outside one.
  void dispatch(std::vector<Words>& buffers, std::array<uint32_t, 3> groups = {1, 1, 1}) const;
  void run(GraphicsBatch& batch) const;  // And the batches that follow it.

 private:
  template <class Batch>
  void call(bool interprets, const StageResources& resources, Batch& batch) const;
  void dispatch(bool interprets, std::vector<Words>& buffers, std::array<uint32_t, 3> groups) const;

  StageBinary draft_;
  StageBinary binary_;
  std::optional<icd::ExecutableMemory> memory_;
};

// Runs a compute shader on every tier, and checks what it leaves in the last buffer. The shader
// sees `uint source[]` and `uint target[]`.
void check_compute(const std::string& glsl, const Words& source, const Words& expected,
                   std::array<uint32_t, 3> groups = {1, 1, 1});

inline constexpr const char* kBuffers = R"(
  #extension GL_EXT_shader_explicit_arithmetic_types : enable
  #extension GL_KHR_shader_subgroup_arithmetic : enable
  #extension GL_KHR_shader_subgroup_ballot : enable
  #extension GL_KHR_shader_subgroup_clustered : enable
  #extension GL_KHR_shader_subgroup_shuffle : enable
  layout(binding = 0) buffer Source { uint source[]; };
  layout(binding = 1) buffer Target { uint target[]; };
)";

Words random_words(size_t count, uint32_t seed = 1);

template <class Function>
Words tabulate(size_t count, Function function) {
  Words words;
  for (uint32_t i = 0; i < count; ++i) words.push_back(function(i));
  return words;
}

}  // namespace scoria::test
