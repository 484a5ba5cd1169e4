// Pipeline caches: their keys, and the extensions that look into them.
#include "tests/api/cache_support.hpp"

namespace {

constexpr VkPipelineCreateFlags kMustNotCompile =
    VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
constexpr VkFlags kMiss = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
constexpr VkFlags kHit = kMiss | VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;

constexpr const char* kStore = R"(
  layout(constant_id = 0) const uint kFirst = 1;
  layout(constant_id = 1) const uint kSecond = 2;
  layout(binding = 0) buffer Out { uint value; };
  void main() { value = kFirst * 100 + kSecond; })";
constexpr const char* kRed =
    "layout(location = 0) out vec4 c; void main() { c = vec4(1, 0, 0, 1); }";
constexpr const char* kBlue =
    "layout(location = 0) out vec4 c; void main() { c = vec4(0, 0, 1, 1); }";

struct Feedback {
  VkPipelineCreationFeedback whole = {~0U};
  VkPipelineCreationFeedback stages[2] = {{~0U}, {~0U}};
  VkPipelineCreationFeedbackCreateInfo info = {
      VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, nullptr, &whole, 2, stages};

  std::vector<VkFlags> flags() const { return {whole.flags, stages[0].flags, stages[1].flags}; }
};

VkPipelineRobustnessCreateInfoEXT robustness(VkPipelineRobustnessBufferBehaviorEXT buffers) {
  return {VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT, nullptr, buffers, buffers};
}

struct Fixture {
  TestDevice device;
  Buffer out = device.buffer(4);
  VkPipelineCache cache = device.pipeline_cache();

  uint64_t entries() { return entry_count(device.cache_data(cache)); }

  Pipeline compute(const Shader& shader, VkPipelineCreateFlags flags = 0, const void* next = {}) {
    return device.compute({.shader = shader,
                           .bindings = {storage_buffer(out)},
                           .cache = cache,
                           .flags = flags,
                           .next = next});
  }

  uint32_t run(const Pipeline& pipeline) {
    REQUIRE(pipeline.result == VK_SUCCESS);
    device.run([&](Commands commands) {
      commands.bind(pipeline);
      commands.dispatch(1);
    });
    return out.read<uint32_t>()[0];
  }
};

}  // namespace

TEST_CASE_METHOD(Fixture, "A pipeline cache's header names the device") {
  const Blob blob = device.cache_data(cache);
  VkPipelineCacheHeaderVersionOne header;
  std::memcpy(&header, blob.data(), sizeof header);
  CHECK(header.vendorID == device.properties().vendorID);
  CHECK(header.deviceID == device.properties().deviceID);
  CHECK(std::ranges::equal(header.pipelineCacheUUID, device.properties().pipelineCacheUUID));
}

TEST_CASE_METHOD(Fixture, "Each input that changes the code changes the key") {
  const Shader shader = kStore;
  CHECK(run(compute(shader)) == 102);
  CHECK(run(compute(shader.specialized({3}))) == 302);
  CHECK(run(compute(shader.specialized({3, 4}))) == 304);
  CHECK(run(compute(shader.specialized({4, 3}))) == 403);
  CHECK(run(compute(valid_module(7))) == 7);
  CHECK(entries() == 5);

  const auto robust = robustness(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT);
  compute(shader, 0, &robust);
  CHECK(entries() == 6);

  Shader two_entry_points = compute_module("", "", R"(
    %other = OpFunction %void None %function
    %other_start = OpLabel
    OpReturn
    OpFunctionEnd)",
                                           "", R"(OpEntryPoint GLCompute %other "other"
    OpExecutionMode %other LocalSize 2 1 1)");
  compute(two_entry_points);
  two_entry_points.entry_point = "other";
  compute(two_entry_points);
  CHECK(entries() == 8);
}

TEST_CASE_METHOD(Fixture, "Robustness comes from the stage, else the pipeline, else the device") {
  const auto on = robustness(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT);
  const auto off = robustness(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT);
  Shader robust_stage = kStore;
  robust_stage.next = &on;
  compute(robust_stage, 0, &off);
  CHECK(compute(kStore, kMustNotCompile).result == VK_PIPELINE_COMPILE_REQUIRED);
  CHECK(compute(kStore, kMustNotCompile, &on).result == VK_SUCCESS);

  TestDevice robust_device({.robust = true});
  ComputeDesc desc{.shader = kStore,
                   .bindings = {storage_buffer(robust_device.buffer(4))},
                   .cache = robust_device.pipeline_cache(device.cache_data(cache)),
                   .flags = kMustNotCompile};
  CHECK(robust_device.compute(desc).result == VK_SUCCESS);
  desc.next = &off;
  CHECK(robust_device.compute(desc).result == VK_PIPELINE_COMPILE_REQUIRED);
}

TEST_CASE_METHOD(Fixture, "Handles and state that a stage does not read leave its key alone") {
  device.graphics({.fragment = kRed, .cache = cache});
  const auto robust = robustness(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT);
  device.graphics({.fragment = Shader(kRed).specialized({1, 2}),
                   .bindings = {storage_buffer(out), uniform_buffer(out)},
                   .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                   .color_formats = {VK_FORMAT_R16G16B16A16_SFLOAT},
                   .depth_format = VK_FORMAT_D32_SFLOAT,
                   .samples = VK_SAMPLE_COUNT_4_BIT,
                   .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT},
                   .depth_stencil = kDepthLess,
                   .blend = {kAlphaBlend},
                   .dynamic_states = {VK_DYNAMIC_STATE_LINE_WIDTH},
                   .cache = cache,
                   .flags = VK_PIPELINE_CREATE_DISABLE_OPTIMIZATION_BIT,
                   .next = &robust});
  CHECK(entries() == 2);
  device.graphics({.fragment = kBlue, .cache = cache});
  CHECK(entries() == 3);

  // The order and the layout of specialization data do not count either.
  const Pipeline pipeline = compute(Shader(kStore).specialized({3, 4}));
  const uint32_t data[] = {9, 4, 9, 3};
  const VkSpecializationMapEntry map[] = {{1, 4, 4}, {7, 0, 4}, {0, 12, 4}};
  const VkSpecializationInfo specialization{3, map, sizeof data, data};
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .flags = kMustNotCompile,
      .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                .module = device.shader_module(compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, kStore)),
                .pName = "main",
                .pSpecializationInfo = &specialization},
      .layout = pipeline.layout};
  VkPipeline same = VK_NULL_HANDLE;
  CHECK(vkCreateComputePipelines(device, cache, 1, &info, nullptr, &same) == VK_SUCCESS);
  device.own(same, vkDestroyPipeline);
}

TEST_CASE_METHOD(Fixture, "Compilation is required exactly when no cache has the stage") {
  const Pipeline refused = compute(kStore, kMustNotCompile);
  CHECK(refused.result == VK_PIPELINE_COMPILE_REQUIRED);
  CHECK(refused.handle == VK_NULL_HANDLE);
  CHECK(entries() == 0);

  device.destroy(compute(kStore).handle);
  const Pipeline from_cache = compute(kStore, kMustNotCompile);
  const Blob blob = device.cache_data(cache);
  device.destroy(cache);
  CHECK(run(from_cache) == 102);

  // A live pipeline supplies the stage, and the new cache gets it too.
  cache = device.pipeline_cache();
  const Pipeline from_live = compute(kStore, kMustNotCompile);
  CHECK(device.cache_data(cache) == blob);

  device.destroy(from_cache.handle);
  device.destroy(from_live.handle);
  Blob damaged = blob;
  damaged.back() ^= 1;
  damaged[64 + 72] ^= 1;  // One of the two entries is the module.
  cache = device.pipeline_cache(damaged);
  CHECK(compute(kStore, kMustNotCompile).result == VK_PIPELINE_COMPILE_REQUIRED);
  CHECK(run(compute(kStore)) == 102);
}

TEST_CASE_METHOD(Fixture, "Creation feedback tells which stages the application's cache had") {
  const auto create = [&](const char* fragment, VkPipelineCreateFlags flags = 0) {
    Feedback feedback;
    device.graphics({.fragment = fragment, .cache = cache, .flags = flags, .next = &feedback.info});
    if (flags == 0) {
      CHECK(feedback.stages[1].duration > 0);
      CHECK(feedback.whole.duration >= feedback.stages[1].duration);
    }
    return feedback.flags();
  };
  CHECK(create(kRed, kMustNotCompile) == std::vector<VkFlags>{0, 0, 0});
  CHECK(create(kRed) == std::vector{kMiss, kMiss, kMiss});
  CHECK(create(kRed) == std::vector{kHit, kHit, kHit});
  CHECK(create(kBlue) == std::vector{kMiss, kHit, kMiss});
  cache = device.pipeline_cache();
  CHECK(create(kRed) == std::vector{kMiss, kMiss, kMiss});
}

TEST_CASE("A batch of pipelines has the outcome of creating them one after another") {
  TestDevice device(kNoLayer);
  const VkPipelineCache cache = device.pipeline_cache();
  const VkPipelineLayout layout =
      device.pipeline_layout({device.set_layout({storage_buffer(device.buffer(4))})});
  const VkShaderModule a = device.shader_module(valid_module(0));
  const VkShaderModule b = device.shader_module(valid_module(1));
  struct Step {
    VkShaderModule module;
    const char* entry_point;
    VkPipelineCreateFlags flags;
    VkFlags feedback;  // Zero where no pipeline is made.
  };
  const Step steps[] = {{a, "main", kMustNotCompile, 0},
                        {a, "main", 0, kMiss},
                        {a, "absent", 0, 0},
                        {b, "main", 0, kMiss},
                        {a, "main", 0, kHit},
                        {b, "main", kMustNotCompile, kHit},
                        {b, "absent", VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT, 0},
                        {a, "main", 0, 0}};
  Feedback feedback[std::size(steps)];
  std::vector<VkComputePipelineCreateInfo> infos;
  for (const Step& step : steps) {
    feedback[infos.size()].info.pipelineStageCreationFeedbackCount = 1;
    infos.push_back({VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                     &feedback[infos.size()].info,
                     step.flags,
                     {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                      VK_SHADER_STAGE_COMPUTE_BIT, step.module, step.entry_point},
                     layout});
  }
  VkPipeline pipelines[std::size(steps)];
  CHECK(vkCreateComputePipelines(device, cache, infos.size(), infos.data(), nullptr, pipelines) ==
        VK_ERROR_VALIDATION_FAILED_EXT);
  for (size_t i = 0; i < infos.size(); ++i) {
    CAPTURE(i);
    CHECK((device.own(pipelines[i], vkDestroyPipeline) != nullptr) == (steps[i].feedback != 0));
    CHECK(feedback[i].whole.flags == steps[i].feedback);
  }
  CHECK(device.take_messages().size() == 2);
  CHECK(entry_count(device.cache_data(cache)) == 2);
}

TEST_CASE("A module identifier stands in for SPIR-V wherever the stage is cached") {
  const Spirv code = compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, kStore);
  VkShaderModuleIdentifierEXT id{VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
  Blob blob;
  {
    Fixture first;
    VkShaderModuleIdentifierEXT from_info = id;
    const VkShaderModuleCreateInfo info = module_info(code);
    DEVICE_FUNCTION(first.device, vkGetShaderModuleCreateInfoIdentifierEXT)(first.device, &info,
                                                                            &from_info);
    DEVICE_FUNCTION(first.device, vkGetShaderModuleIdentifierEXT)(
        first.device, first.device.shader_module(code), &id);
    CHECK(std::ranges::equal(id.identifier, from_info.identifier));
    first.compute(Shader(code).specialized({5, 6}));
    blob = first.device.cache_data(first.cache);
  }

  // Debian 12's layer does not know a stage without SPIR-V.
  TestDevice device(kNoLayer);
  const Buffer out = device.buffer(4);
  VkPipelineShaderStageModuleIdentifierCreateInfoEXT by_id{
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, nullptr,
      id.identifierSize, id.identifier};
  ComputeDesc desc{.bindings = {storage_buffer(out)}, .flags = kMustNotCompile};
  desc.shader.next = &by_id;
  desc.shader.constants = {5, 6, 7};
  CHECK(device.compute(desc).result == VK_PIPELINE_COMPILE_REQUIRED);
  desc.cache = device.pipeline_cache(blob);
  device.dispatch(desc);
  CHECK(out.read<uint32_t>()[0] == 506);
  desc.shader.constants = {5, 7};
  CHECK(device.compute(desc).result == VK_PIPELINE_COMPILE_REQUIRED);
  by_id.identifierSize = 3;
  CHECK(device.compute(desc).result == VK_PIPELINE_COMPILE_REQUIRED);
}

TEST_CASE_METHOD(Fixture, "Executable properties show statistics, IR and assembly, also on a hit") {
  device.destroy(compute(kStore).handle);
  const Pipeline pipeline =
      compute(kStore, kMustNotCompile | VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR |
                          VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR);
  const VkPipelineInfoKHR whole{VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, nullptr, pipeline};
  VkPipelineExecutablePropertiesKHR executable{
      VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
  uint32_t count = 1;
  CHECK(DEVICE_FUNCTION(device, vkGetPipelineExecutablePropertiesKHR)(device, &whole, &count,
                                                                      &executable) == VK_SUCCESS);
  CHECK(executable.stages == VK_SHADER_STAGE_COMPUTE_BIT);
  CHECK(executable.subgroupSize == 16);

  const VkPipelineExecutableInfoKHR first{VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, nullptr,
                                          pipeline, 0};
  std::vector statistics(count = 20, VkPipelineExecutableStatisticKHR{
                                         VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR});
  DEVICE_FUNCTION(device, vkGetPipelineExecutableStatisticsKHR)(device, &first, &count,
                                                                statistics.data());
  const auto statistic = [&](const std::string& name) {
    const auto found = std::ranges::find_if(statistics, [&](auto& s) { return s.name == name; });
    REQUIRE(found != statistics.end());
    return found->value.u64;
  };
  CHECK(statistic("Bindings") == 1);
  CHECK(statistic("Cache entry size") < device.cache_data(cache).size() - 64);

  const auto get = DEVICE_FUNCTION(device, vkGetPipelineExecutableInternalRepresentationsKHR);
  std::vector listings(count = 3,
                       VkPipelineExecutableInternalRepresentationKHR{
                           VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR});
  REQUIRE(get(device, &first, &count, listings.data()) == VK_SUCCESS);
  std::vector<std::string> texts;
  for (const auto& listing : listings) texts.emplace_back(listing.dataSize, '?');
  for (size_t i = 0; i < texts.size(); ++i) listings[i].pData = texts[i].data();
  REQUIRE(get(device, &first, &count, listings.data()) == VK_SUCCESS);
  CHECK(texts[0].size() > 10);
  CHECK(contains(texts[1], "define"));
  CHECK(contains(texts[2], "ret"));
  CHECK(texts[2].back() == '\0');
  listings[2].dataSize = 5;
  CHECK(get(device, &first, &count, listings.data()) == VK_INCOMPLETE);
  CHECK(texts[2][4] == '\0');
}
