// VK_KHR_pipeline_executable_properties. Each stage of a pipeline is one executable.
#include <cstring>

#include "common/abi/stage_name.hpp"
#include "common/lanes.hpp"
#include "compiler/modules.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/stages/live_stage.hpp"
#include "icd/stages/stage_compilation.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

template <class Value>
struct Described {
  const char* name;
  const char* description;
  Value value;
};

// Cuts the text short if need be, and returns the bytes written, the terminator included.
size_t copy_text(std::span<char> out, std::string_view text) {
  if (out.empty()) return 0;
  const size_t length = text.copy(out.data(), out.size() - 1);
  out[length] = '\0';
  return length + 1;
}

template <class Out>
void write_label(Out& out, std::string_view name, std::string_view description) {
  std::ranges::fill(out.name, '\0');
  std::ranges::fill(out.description, '\0');
  copy_text(out.name, name);
  copy_text(out.description, description);
}

const Stage& stage_of(const VkPipelineExecutableInfoKHR& info) {
  return Pipeline::from(info.pipeline)->stages().all()[info.executableIndex];
}

// A pipeline that was made from a module identifier has no SPIR-V, and so only assembly.
std::vector<Described<std::string>> make_listings(const Stage& stage) {
  std::vector<Described<std::string>> listings;
  if (stage.spirv) {
    compiler::Compilation listed =
        compile_stage(stage.spirv->words, stage.live->key(), {.ir = true, .llvm = true});
    listings.push_back({"Scoria IR", "The optimised shader IR", std::move(listed.ir)});
    listings.push_back({"LLVM IR", "What LLVM makes machine code from", std::move(listed.llvm)});
  }
  listings.push_back(
      {"Assembly", "The machine code that runs",
       compiler_module().disassemble(stage.live->finish().instructions, stage.live->key().tier)});
  return listings;
}

}  // namespace

VkResult api::GetPipelineExecutablePropertiesKHR(VkDevice, const VkPipelineInfoKHR* info,
                                                 uint32_t* count,
                                                 VkPipelineExecutablePropertiesKHR* properties) {
  return enumerate(Pipeline::from(info->pipeline)->stages().all(), count, properties,
                   [](VkPipelineExecutablePropertiesKHR& out, const Stage& stage) {
                     const std::string name(stage_name(stage.live->key().stage));
                     write_label(out, name,
                                 "The " + name + " shader, as " +
                                     std::string(tier_name(stage.live->key().tier)) + " code");
                     out.stages = stage.live->key().stage;
                     out.subgroupSize = kLanes;
                   });
}

VkResult api::GetPipelineExecutableStatisticsKHR(VkDevice device,
                                                 const VkPipelineExecutableInfoKHR* info,
                                                 uint32_t* count,
                                                 VkPipelineExecutableStatisticKHR* statistics) {
  const LiveStage& stage = *stage_of(*info).live;
  const MachineCode& code =
      *reporting_failures(*Device::from(device), [&] { return &stage.finish(); });
  const Described<uint64_t> values[] = {
      {"IR instructions", "Instructions in the optimised IR",
       stage.program().info.instruction_count},
      {"Code size", "Bytes of machine instructions", code.instructions.size()},
      {"Constant size", "Bytes of constants that follow the instructions",
       code.memory.code().size() - code.instructions.size()},
      {"Scratch size", "Bytes of memory for private arrays and values that cross barriers",
       code.callable.scratch_bytes},
      {"Shared memory size", "Bytes of memory that a workgroup shares",
       stage.program().info.shared_bytes},
      {"Bindings", "Descriptor bindings that the code uses", stage.program().bindings.size()},
      {"Cache entry size", "Bytes that the stage takes in a pipeline cache", code.entry.size()},
  };
  return enumerate(values, count, statistics,
                   [](VkPipelineExecutableStatisticKHR& out, const Described<uint64_t>& statistic) {
                     write_label(out, statistic.name, statistic.description);
                     out.format = VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR;
                     out.value.u64 = statistic.value;
                   });
}

VkResult api::GetPipelineExecutableInternalRepresentationsKHR(
    VkDevice device, const VkPipelineExecutableInfoKHR* info, uint32_t* count,
    VkPipelineExecutableInternalRepresentationKHR* representations) {
  const auto listings =
      reporting_failures(*Device::from(device), [&] { return make_listings(stage_of(*info)); });
  bool cut_short = false;
  const VkResult result = enumerate(
      listings, count, representations,
      [&](VkPipelineExecutableInternalRepresentationKHR& out, const Described<std::string>& text) {
        write_label(out, text.name, text.description);
        out.isText = VK_TRUE;
        const size_t whole = text.value.size() + 1;
        auto* data = static_cast<char*>(out.pData);
        out.dataSize = data != nullptr ? copy_text({data, out.dataSize}, text.value) : whole;
        cut_short = cut_short || out.dataSize < whole;
      });
  return cut_short ? VK_INCOMPLETE : result;
}

}  // namespace scoria::icd
