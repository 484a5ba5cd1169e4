// Verdicts as an application meets them, with and without a validation cache.
#include "tests/api/cache_support.hpp"

namespace {

void check_one_message(TestDevice& device, const std::string& part) {
  const std::vector<std::string> messages = device.take_messages();
  REQUIRE(messages.size() == 1);
  CAPTURE(messages[0]);
  CHECK(contains(messages[0], part));
}

}  // namespace

TEST_CASE("Each verdict has the same effect from the validator and from a cache") {
  Blob blob;
  for (const bool warm : {false, true}) {
    TestDevice device(kNoLayer);
    const VkValidationCacheEXT cache = validation_cache(device, blob);
    CHECK(try_module(device, valid_module(), cache) == VK_SUCCESS);
    CHECK(device.take_messages().empty());

    CHECK(try_module(device, tolerated_module(), cache) == VK_SUCCESS);
    CHECK(try_module(device, tolerated_module(), cache) == VK_SUCCESS);
    check_one_message(device, "tolerated");

    CHECK(try_module(device, rejected_module(), cache) == VK_ERROR_VALIDATION_FAILED_EXT);
    check_one_message(device, "IAdd");

    if (warm) CHECK(validation_data(device, cache) == blob);
    blob = validation_data(device, cache);
    CHECK(entry_count(blob) == 3);
  }

  const ScopedVariable strict("SCORIA_VALIDATE", "strict");
  TestDevice device(kNoLayer);
  CHECK(try_module(device, tolerated_module(), validation_cache(device, blob)) ==
        VK_ERROR_VALIDATION_FAILED_EXT);
  check_one_message(device, "SCORIA_VALIDATE=strict");
}

TEST_CASE("A tolerated module runs") {
  TestDevice device(kNoLayer);
  const Buffer out = device.buffer(16);
  // Two members overlap.
  device.dispatch({compute_module(R"(
    %uint = OpTypeInt 32 0
    %zero = OpConstant %uint 0
    %seven = OpConstant %uint 7
    %block = OpTypeStruct %uint %uint
    %block_pointer = OpTypePointer StorageBuffer %block
    %uint_pointer = OpTypePointer StorageBuffer %uint
    %buffer = OpVariable %block_pointer StorageBuffer)",
                                  R"(
    %member = OpAccessChain %uint_pointer %buffer %zero
    OpStore %member %seven)",
                                  "", R"(
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 4
    OpMemberDecorate %block 1 Offset 4
    OpDecorate %buffer DescriptorSet 0
    OpDecorate %buffer Binding 0)"),
                   {storage_buffer(out)}});
  CHECK(out.read<uint32_t>() == std::vector<uint32_t>{0, 7, 0, 0});
  check_one_message(device, "overlaps");
}

TEST_CASE("Debug information of a form that Debian's spirv-val refuses does no harm") {
  TestDevice device(kNoLayer);
  const Buffer out = device.buffer(4);
  // The pointer's base is not a basic type.
  device.dispatch({R"(
    OpCapability Shader
    OpExtension "SPV_KHR_non_semantic_info"
    %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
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
    %zero = OpConstant %uint 0
    %seven = OpConstant %uint 7
    %none = OpExtInst %void %debug DebugInfoNone
    %described = OpExtInst %void %debug DebugTypePointer %none %seven %zero
    %block = OpTypeStruct %uint
    %block_pointer = OpTypePointer StorageBuffer %block
    %uint_pointer = OpTypePointer StorageBuffer %uint
    %buffer = OpVariable %block_pointer StorageBuffer
    %main = OpFunction %void None %function
    %start = OpLabel
    %scope = OpExtInst %void %debug DebugNoScope
    %member = OpAccessChain %uint_pointer %buffer %zero
    OpStore %member %seven
    OpReturn
    OpFunctionEnd)",
                   {storage_buffer(out)}});
  CHECK(out.read<uint32_t>()[0] == 7);
}

TEST_CASE("A module of an impossible size is rejected unread") {
  TestDevice device(kNoLayer);
  const Spirv code = valid_module();
  const std::pair<size_t, const char*> cases[] = {
      {0, "empty"}, {code.size() * 4 - 1, "multiple of 4"}, {size_t{1} << 40, "64 MiB"}};
  for (const auto& [size, cause] : cases) {
    VkShaderModuleCreateInfo info = module_info(code);
    info.codeSize = size;
    VkShaderModule module = VK_NULL_HANDLE;
    CHECK(vkCreateShaderModule(device, &info, nullptr, &module) == VK_ERROR_VALIDATION_FAILED_EXT);
    check_one_message(device, cause);
  }
}

TEST_CASE("A stage that cannot be compiled gets an error that names it") {
  TestDevice device(kNoLayer);
  Shader shader = compute_module("", "");
  shader.entry_point = "absent";
  CHECK_THROWS_AS(device.compute({shader}), VulkanError);
  check_one_message(device, "compute stage 'absent'");
}

TEST_CASE("A live module supplies a verdict, and the cache gets it too") {
  TestDevice device(kNoLayer);
  device.shader_module(valid_module());
  const VkValidationCacheEXT cache = validation_cache(device);
  CHECK(try_module(device, valid_module(), cache) == VK_SUCCESS);
  CHECK(entry_count(validation_data(device, cache)) == 1);
}

TEST_CASE("A validation cache that this device did not create is ignored") {
  TestDevice device(kNoLayer);
  TestDevice other(kNoLayer);
  const VkValidationCacheEXT foreign = validation_cache(other);
  CHECK(try_module(device, valid_module(), foreign) == VK_SUCCESS);
  CHECK(entry_count(validation_data(other, foreign)) == 0);
  char not_a_cache = 0;
  CHECK(try_module(device, valid_module(), reinterpret_cast<VkValidationCacheEXT>(&not_a_cache)) ==
        VK_SUCCESS);
}

TEST_CASE("The Khronos layer's own validation cache does the driver no harm") {
  TestDevice device;
  const VkValidationCacheEXT cache = validation_cache(device);
  const VkShaderModuleValidationCacheCreateInfoEXT use{
      VK_STRUCTURE_TYPE_SHADER_MODULE_VALIDATION_CACHE_CREATE_INFO_EXT, nullptr, cache};
  const Buffer out = device.buffer(4);
  device.dispatch({device.shader_module(valid_module(9), &use), {storage_buffer(out)}});
  CHECK(out.read<uint32_t>()[0] == 9);
  // Version 1.4.309 of the layer does not know the handle that it made itself.
  for (const std::string& message : device.take_messages()) {
    CAPTURE(message);
    CHECK(message.find("validationCache-parameter") != std::string::npos);
  }

  TestDevice bare(kNoLayer);
  const Blob layers_blob = validation_data(device, cache);
  CHECK(entry_count(validation_data(bare, validation_cache(bare, layers_blob))) == 0);
}
