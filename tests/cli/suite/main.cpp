// Stands for a project's tests: fleet_suite [--save BLOB] [--load BLOB] NUMBER... runs a shader of
// its own for each number, and says which of the driver's modules that has loaded.
#include <fstream>
#include <iostream>
#include <sstream>

#include "bench/harness/device.hpp"
#include "bench/harness/process.hpp"

namespace {

using namespace scoria::harness;

Spirv shader_that_writes(const std::string& number) {
  return assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %buffer
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %buffer DescriptorSet 0
    OpDecorate %buffer Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %block = OpTypeStruct %uint
    %pointer = OpTypePointer StorageBuffer %block
    %buffer = OpVariable %pointer StorageBuffer
    %number = OpConstant %uint )" +
                        number + R"(
    %whole = OpConstantComposite %block %number
    %main = OpFunction %void None %function
    %entry = OpLabel
    OpStore %buffer %whole
    OpReturn
    OpFunctionEnd)");
}

std::string take_option(std::vector<std::string>& arguments, const std::string& name) {
  if (arguments.size() < 2 || arguments[0] != name) return {};
  std::string value = arguments[1];
  arguments.erase(arguments.begin(), arguments.begin() + 2);
  return value;
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string saved = take_option(arguments, "--save");
  const std::string loaded = take_option(arguments, "--load");
  Device device({.validate = false});
  const VkPipelineCache cache =
      device.pipeline_cache(loaded.empty() ? std::vector<uint8_t>() : read_file(loaded));
  const Buffer word = device.buffer(sizeof(uint32_t));
  for (const std::string& number : arguments) {
    device.dispatch(
        {.shader = shader_that_writes(number), .bindings = {storage_buffer(word)}, .cache = cache});
    if (*word.data<uint32_t>() != std::stoul(number)) throw std::runtime_error("a wrong result");
  }
  if (!saved.empty()) write_file(saved, device.cache_data(cache));
  const std::string maps = (std::ostringstream() << std::ifstream("/proc/self/maps").rdbuf()).str();
  for (const char* module : {"compiler", "validator"}) {
    if (maps.find(std::string("libscoria_") + module) != std::string::npos)
      std::cout << module << '\n';
  }
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
