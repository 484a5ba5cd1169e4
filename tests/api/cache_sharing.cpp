// Pipelines, libraries, shader objects and their binaries all hold the same cache entries.

#include "common/system/tier.hpp"
#include "tests/api/cache_support.hpp"
#include "tests/api/support/extended.hpp"
#include "tests/api/support/flat_color.hpp"

namespace {

constexpr VkPipelineCreateFlags kMayNotCompile =
    VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;

constexpr const char* kGreenShader =
    "layout(location = 0) out vec4 c; void main() { c = vec4(0, 1, 0, 1); }";
constexpr const char* kStoreShader = R"(
  layout(constant_id = 0) const uint kValue = 1;
  layout(binding = 0) buffer Out { uint words[]; };
  void main() { words[0] = kValue; words[1] = words[1 << 26]; })";

Extended sharing(bool robust = false) {
  Extended options({"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library",
                    "VK_EXT_shader_object", "VK_KHR_maintenance5", "VK_KHR_pipeline_binary"});
  options.with(FEATURES_OF(GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT))
      .with(FEATURES_OF(SHADER_OBJECT_FEATURES_EXT))
      .with(FEATURES_OF(MAINTENANCE_5_FEATURES))
      .with(FEATURES_OF(PIPELINE_BINARY_FEATURES_KHR));
  options.options().robust = robust;
  return options;
}

VkPipeline make_library(Device& device, VkGraphicsPipelineLibraryFlagsEXT part,
                        VkPipelineLayout layout) {
  VkGraphicsPipelineLibraryCreateInfoEXT library = {
      VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr, part};
  return device.graphics(
      {.fragment = kGreenShader,
       .layout = layout,
       .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR,
       .edit = [&](VkGraphicsPipelineCreateInfo& info) {
         library.pNext = std::exchange(info.pNext, &library);
         const bool shades = part == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
         info.pStages += shades ? 1 : 0;
         info.stageCount =
             shades || part == VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
       }});
}

TEST_CASE("Libraries link without compiling, and hold the stages of a whole pipeline") {
  TestDevice device(sharing());
  const VkPipelineLayout layout = device.pipeline_layout({});
  const GraphicsDesc whole = {.fragment = kGreenShader, .flags = kMayNotCompile};
  CHECK(device.graphics(whole).result == VK_PIPELINE_COMPILE_REQUIRED);
  std::vector<VkPipeline> libraries;
  for (const uint32_t part : {8, 2, 1, 4}) libraries.push_back(make_library(device, part, layout));

  const VkPipelineLibraryCreateInfoKHR list = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                               nullptr, 4, libraries.data()};
  const VkGraphicsPipelineCreateInfo link = {
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .pNext = &list,
      .flags = kMayNotCompile,
      .layout = layout};
  const VkPipelineCache cache = device.pipeline_cache();
  Pipeline linked = {.layout = layout};
  REQUIRE(vkCreateGraphicsPipelines(device, cache, 1, &link, nullptr, &linked.handle) ==
          VK_SUCCESS);
  device.own(linked.handle, vkDestroyPipeline);

  CHECK(device.graphics(whole).result == VK_SUCCESS);
  CHECK(entry_count(device.cache_data(cache)) == 2);

  const Image target = device.image({.width = 4, .height = 4});
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target)}});
    commands.bind(linked);
    commands.draw(3);
    commands.end_rendering();
  });
  check_pixels(device, target, kGreen);
}

// A compute shader object that stores a constant, and reads far outside its buffer.
struct Storer {
  explicit Storer(bool robust) : device(sharing(robust)) {}

  VkResult create(VkShaderCodeTypeEXT type, const void* code, size_t bytes) {
    const uint32_t value = 42;
    const VkSpecializationMapEntry entry = {0, 0, sizeof value};
    const VkSpecializationInfo constants = {1, &entry, sizeof value, &value};
    const VkPushConstantRange range = {VK_SHADER_STAGE_ALL, 0, kPushConstantBytes};
    const VkShaderCreateInfoEXT info = {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                        .codeType = type,
                                        .codeSize = bytes,
                                        .pCode = code,
                                        .pName = "main",
                                        .setLayoutCount = 1,
                                        .pSetLayouts = &set_layout,
                                        .pushConstantRangeCount = 1,
                                        .pPushConstantRanges = &range,
                                        .pSpecializationInfo = &constants};
    const VkResult result =
        DEVICE_FUNCTION(device, vkCreateShadersEXT)(device, 1, &info, nullptr, &shader);
    if (result == VK_SUCCESS) device.own(shader, DEVICE_FUNCTION(device, vkDestroyShaderEXT));
    return result;
  }

  VkResult create(const Blob& binary) {
    return create(VK_SHADER_CODE_TYPE_BINARY_EXT, binary.data(), binary.size());
  }

  Blob compile() {
    const Spirv code = compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, kStoreShader);
    REQUIRE(create(VK_SHADER_CODE_TYPE_SPIRV_EXT, code.data(), code.size() * 4) == VK_SUCCESS);
    return get_all([&](size_t* size, void* data) {
      return DEVICE_FUNCTION(device, vkGetShaderBinaryDataEXT)(device, shader, size, data);
    });
  }

  std::vector<uint32_t> run() {
    const Pipeline layout = {.bind_point = VK_PIPELINE_BIND_POINT_COMPUTE,
                             .layout = device.pipeline_layout({set_layout})};
    const VkDescriptorSet set = device.descriptor_set(set_layout, {storage_buffer(out)});
    device.run([&](Commands commands) {
      const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
      DEVICE_FUNCTION(device, vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
      commands.bind_set(layout, set);
      commands.dispatch(1);
    });
    return out.read<uint32_t>();
  }

  ComputeDesc as_pipeline() const {
    return {.shader = Shader(kStoreShader).specialized({42}), .bindings = {storage_buffer(out)}};
  }

  TestDevice device;
  Buffer out = device.buffer(std::vector<uint32_t>{7, 7});
  VkDescriptorSetLayout set_layout = device.set_layout({storage_buffer(out)});
  VkShaderEXT shader = VK_NULL_HANDLE;
};

TEST_CASE("A shader binary starts with the entry that a pipeline has, and serves any device") {
  Storer first(false);
  const Blob binary = first.compile();
  ComputeDesc desc = first.as_pipeline();
  desc.flags = kMayNotCompile;
  desc.cache = first.device.pipeline_cache();
  REQUIRE(first.device.compute(desc).result == VK_SUCCESS);
  const Blob blob = first.device.cache_data(desc.cache);
  CHECK(std::search(blob.begin(), blob.end(), binary.begin(), binary.begin() + 200) != blob.end());

  CHECK(Storer(true).compile() == binary);

  const ScopedVariable tier("SCORIA_ISA", GENERATE("baseline", ""));
  Storer second(true);
  REQUIRE(second.create(binary) == VK_SUCCESS);
  CHECK(second.run() == std::vector<uint32_t>{42, 0});
}

TEST_CASE("A shader binary that is damaged or cut short is incompatible") {
  Storer storer(true);
  const Blob binary = storer.compile();
  for (size_t at = 0; at < binary.size(); at += 7) {
    Blob damaged = binary;
    damaged[at] ^= 0x10;
    CHECK(storer.create(damaged) == VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    CHECK(storer.shader == VK_NULL_HANDLE);
    damaged.resize(at + 1);
    CHECK(storer.create(damaged) == VK_INCOMPATIBLE_SHADER_BINARY_EXT);
  }
}

struct StoredBinary {
  VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
  Blob data;
};

VkResult create_binary(Device& device, VkPipelineBinaryCreateInfoKHR info,
                       VkPipelineBinaryKHR& binary) {
  info.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR;
  VkPipelineBinaryHandlesInfoKHR out = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, nullptr,
                                        1, &binary};
  const VkResult result =
      DEVICE_FUNCTION(device, vkCreatePipelineBinariesKHR)(device, &info, nullptr, &out);
  if (result == VK_SUCCESS) device.own(binary, DEVICE_FUNCTION(device, vkDestroyPipelineBinaryKHR));
  return result;
}

VkResult load(Device& device, StoredBinary stored, VkPipelineBinaryKHR& binary) {
  const VkPipelineBinaryDataKHR data = {stored.data.size(), stored.data.data()};
  const VkPipelineBinaryKeysAndDataKHR given = {1, &stored.key, &data};
  return create_binary(device, {.pKeysAndDataInfo = &given}, binary);
}

StoredBinary store_pipeline() {
  Storer storer(true);
  const VkPipelineCreateFlags2CreateInfo capture = {
      VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
      VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR};
  ComputeDesc desc = storer.as_pipeline();
  desc.next = &capture;
  VkPipelineBinaryDataInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR};
  check(
      create_binary(storer.device, {.pipeline = storer.device.compute(desc)}, info.pipelineBinary));
  StoredBinary stored;
  stored.data = get_all([&](size_t* size, void* data) {
    return DEVICE_FUNCTION(storer.device, vkGetPipelineBinaryDataKHR)(storer.device, &info,
                                                                      &stored.key, size, data);
  });
  return stored;
}

TEST_CASE("A pipeline binary is a cache entry under its key, and makes a pipeline by itself") {
  const StoredBinary stored = store_pipeline();
  REQUIRE(stored.key.keySize == 16);
  CHECK(std::search(stored.data.begin(), stored.data.begin() + 72, stored.key.key,
                    stored.key.key + 16) != stored.data.begin() + 72);
  Storer storer(true);
  VkPipelineBinaryKHR binary = VK_NULL_HANDLE;
  REQUIRE(load(storer.device, stored, binary) == VK_SUCCESS);
  const VkPipelineBinaryInfoKHR binaries = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, nullptr, 1,
                                            &binary};
  ComputeDesc desc = storer.as_pipeline();
  desc.shader = Shader(kStoreShader).specialized({13});
  desc.next = &binaries;
  storer.device.dispatch(desc);
  CHECK(storer.out.read<uint32_t>() == std::vector<uint32_t>{42, 0});
}

TEST_CASE("A pipeline binary that is damaged or for another tier is refused") {
  StoredBinary stored = store_pipeline();
  const bool is_damaged = GENERATE(false, true);
  if (is_damaged) stored.data.back() ^= 1;
  if (!is_damaged && !scoria::has_wide_vectors(scoria::host_tier())) {
    return skip("the processor has only one tier");
  }
  const ScopedVariable tier("SCORIA_ISA", "baseline");
  Storer storer(true);
  VkPipelineBinaryKHR binary = VK_NULL_HANDLE;
  CHECK(load(storer.device, stored, binary) == VK_ERROR_INITIALIZATION_FAILED);
  CHECK(binary == VK_NULL_HANDLE);
  CHECK(contains(storer.device.take_messages().at(0), is_damaged ? "damaged" : "another tier"));
}

}  // namespace
