// A small path tracer on ray queries: path_tracer PICTURE.png [SAMPLES]
#include <stb/stb_image_write.h>

#include <charconv>
#include <chrono>
#include <cstdio>
#include <stdexcept>

#include "paths.comp.h"
#include "room.hpp"
#include "structures.hpp"

namespace {

struct Settings {
  uint32_t side = 512;
  uint32_t samples = 32;
};

constexpr VkDescriptorType kStructure = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
constexpr VkDescriptorType kBuffer = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkShaderStageFlagBits kStage = VK_SHADER_STAGE_COMPUTE_BIT;

VkDescriptorSet make_set(Gpu& gpu, VkDescriptorSetLayout layout, VkAccelerationStructureKHR room,
                         const std::array<Buffer, 3>& buffers) {
  const VkDescriptorPoolSize sizes[] = {{kStructure, 1}, {kBuffer, 3}};
  const VkDescriptorSetAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = gpu.create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                   {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                    .maxSets = 1,
                                    .poolSizeCount = 2,
                                    .pPoolSizes = sizes}),
      .descriptorSetCount = 1,
      .pSetLayouts = &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(gpu.device(), &allocation, &set), "make a descriptor set");

  const VkWriteDescriptorSetAccelerationStructureKHR structure{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr, 1, &room};
  std::vector<VkDescriptorBufferInfo> ranges;
  for (const Buffer& buffer : buffers) ranges.push_back({buffer.handle, 0, VK_WHOLE_SIZE});
  const VkWriteDescriptorSet writes[] = {
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &structure, set, 0, 0, 1, kStructure},
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 3, kBuffer, nullptr,
       ranges.data()}};
  vkUpdateDescriptorSets(gpu.device(), 2, writes, 0, nullptr);
  return set;
}

VkPipeline make_pipeline(Gpu& gpu, VkPipelineLayout layout) {
  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                .stage = kStage,
                .module = gpu.create(vkCreateShaderModule, vkDestroyShaderModule,
                                     {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = sizeof paths_comp,
                                      .pCode = paths_comp}),
                .pName = "main"},
      .layout = layout};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "make the pipeline");
  gpu.on_exit([&gpu, pipeline] { vkDestroyPipeline(gpu.device(), pipeline, nullptr); });
  return pipeline;
}

Buffer render(Gpu& gpu, Settings settings) {
  const Room room;
  constexpr VkBufferUsageFlags kStorage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
  const Buffer corners =
      gpu.create_buffer(kStorage | kBuildInputUsage, std::as_bytes(std::span(room.triangles)));
  const Buffer materials = gpu.create_buffer(kStorage, std::as_bytes(std::span(room.materials)));
  const Buffer picture =
      gpu.create_buffer(kStorage, VkDeviceSize{4} * settings.side * settings.side);

  const VkDescriptorSetLayoutBinding bindings[] = {{0, kStructure, 1, kStage},
                                                   {1, kBuffer, 1, kStage},
                                                   {2, kBuffer, 1, kStage},
                                                   {3, kBuffer, 1, kStage}};
  const VkDescriptorSetLayout set_layout =
      gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                 {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                  .bindingCount = 4,
                  .pBindings = bindings});
  const VkPushConstantRange constants{kStage, 0, sizeof settings};
  const VkPipelineLayout layout = gpu.create(
      vkCreatePipelineLayout, vkDestroyPipelineLayout,
      {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set_layout, 1, &constants});
  const VkDescriptorSet set =
      make_set(gpu, set_layout, build_structures(gpu, corners, room.triangles.size()),
               {corners, materials, picture});
  const VkPipeline pipeline = make_pipeline(gpu, layout);
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0,
                            nullptr);
    vkCmdPushConstants(commands, layout, kStage, 0, sizeof settings, &settings);
    vkCmdDispatch(commands, settings.side / 4, settings.side / 4, 1);
    finish_writes(commands);
  });
  return picture;
}

void run(const std::string& path, Settings settings) {
  VkPhysicalDeviceRayQueryFeaturesKHR queries{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, nullptr, VK_TRUE};
  VkPhysicalDeviceAccelerationStructureFeaturesKHR structures{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, &queries, VK_TRUE};
  VkPhysicalDeviceBufferDeviceAddressFeatures addresses{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES, &structures, VK_TRUE};
  Gpu gpu({VK_KHR_RAY_QUERY_EXTENSION_NAME, VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
           VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME},
          &addresses);
  const auto start = std::chrono::steady_clock::now();
  const Buffer picture = render(gpu, settings);
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  const auto side = static_cast<int>(settings.side);
  if (!stbi_write_png(path.c_str(), side, side, 4, picture.mapped, 0))
    throw std::runtime_error("cannot write " + path);
  std::printf("%s: %u paths for each pixel in %.2f s\n", gpu.name().c_str(), settings.samples,
              time.count());
}

bool read_samples(std::string_view text, uint32_t& samples) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), samples);
  return error == std::errc() && end == text.data() + text.size() && samples != 0;
}

}  // namespace

int main(int argc, char** argv) {
  Settings settings;
  if (argc < 2 || argc > 3 || argv[1][0] == '-' ||
      (argc == 3 && !read_samples(argv[2], settings.samples))) {
    std::fputs("Usage: path_tracer PICTURE.png [SAMPLES]\n", stderr);
    return 2;
  }
  try {
    run(argv[1], settings);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "path_tracer: %s\n", error.what());
    return 1;
  }
}
