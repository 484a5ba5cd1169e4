// A compute job and a graphics job, each of which checks its own result.
#pragma once

#include <iterator>

#include "tests/guest/hosts/gpu.hpp"

namespace host {

class ComputeJob : public Job {
 public:
  static constexpr uint32_t kGroupSize = 20;
  static constexpr uint32_t kGroups = 50;

  struct Data {
    volatile uint32_t held;  // The shader spins for as long as this is set.
    volatile uint32_t started;
    uint32_t values[kGroups * kGroupSize];
  };

  // Each addend makes another module and another stage, to be validated and compiled.
  ComputeJob(const Gpu& gpu, uint32_t addend) : Job(gpu), addend_(addend) {
    const Buffer storage = buffer(sizeof(Data), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    data = static_cast<Data*>(storage.mapped);
    data->held = 0;
    data->started = 0;
    for (uint32_t i = 0; i < std::size(data->values); ++i) data->values[i] = i;
    const VkDescriptorBufferInfo range = {storage.handle, 0, VK_WHOLE_SIZE};
    bind(VK_PIPELINE_BIND_POINT_COMPUTE, compile(*this, gpu, addend),
         {.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .pBufferInfo = &range});
    vkCmdDispatch(commands, kGroups, 1, 1);
  }

  static VkPipeline compile(Objects& owner, const Gpu& gpu, uint32_t addend,
                            VkPipelineCreateFlags flags = 0) {
    uint32_t spirv[] = {
#include "shaders/reverse.comp.inc"
    };
    spirv[2] = addend;  // The generator's number.
    const VkSpecializationMapEntry entry = {0, 0, sizeof addend};
    const VkSpecializationInfo constants = {1, &entry, sizeof addend, &addend};
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr,
                                        flags, owner.stage(VK_SHADER_STAGE_COMPUTE_BIT, spirv),
                                        gpu.layout};
    info.stage.pSpecializationInfo = &constants;
    VkPipeline pipeline = VK_NULL_HANDLE;
    EXPECT(vkCreateComputePipelines(gpu.device, gpu.cache, 1, &info, nullptr, &pipeline) >= 0);
    return owner.own(pipeline, vkDestroyPipeline);
  }

  void check() const {
    for (uint32_t i = 0; i < std::size(data->values); ++i) {
      const uint32_t place = i % kGroupSize;
      EXPECT(data->values[i] == i - place + (kGroupSize - 1 - place) + addend_);
    }
  }

  Data* data;

 private:
  uint32_t addend_;
};

// Draws a picture at its own size with red and blue swapped, as one large quad and then as many
// small ones, with depth and multisampling. No size is a multiple of a vector's or a tile's.
class GraphicsJob : public Job {
 public:
  explicit GraphicsJob(const Gpu& gpu, uint32_t instances = 1) : Job(gpu) {
    constexpr VkFlags kTransfer = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const Buffer staging = buffer(sizeof(uint32_t) * kPixels, kTransfer);
    pixels_ = static_cast<uint32_t*>(staging.mapped);
    for (uint32_t i = 0; i < kPixels; ++i) pixels_[i] = color_of(i);
    const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {kSize.width, kSize.height, 1}};
    const Image texture = image(kFormat, kSize, VK_IMAGE_USAGE_SAMPLED_BIT | kTransfer);
    vkCmdCopyBufferToImage(commands, staging.handle, texture.handle, kGeneral, 1, &whole);
    barrier();
    const Image target = image(kFormat, kSize, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | kTransfer);
    draw(texture, target, instances);
    barrier();
    vkCmdCopyImageToBuffer(commands, target.handle, kGeneral, staging.handle, 1, &whole);
  }

  void check() const {
    for (uint32_t i = 0; i < kPixels; ++i) {
      const uint32_t color = color_of(i);
      EXPECT(pixels_[i] == ((color & 0xFF00FF00) | (color >> 16 & 0xFF) | (color & 0xFF) << 16));
    }
  }

 private:
  static constexpr VkExtent2D kSize = {75, 69};
  static constexpr uint32_t kPixels = kSize.width * kSize.height;
  static constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
  static constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  static constexpr VkSampleCountFlagBits kSamples = VK_SAMPLE_COUNT_4_BIT;

  static uint32_t color_of(uint32_t pixel) { return pixel * 0x9E3779B1; }

  uint32_t bind_grids() {
    constexpr uint32_t kFineCells = 13;
    constexpr uint32_t kVertices = 6 * (1 + kFineCells * kFineCells);
    const Buffer vertices = buffer(sizeof(float[2]) * kVertices, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    auto* next = static_cast<float*>(vertices.mapped);
    for (const uint32_t cells : {1U, kFineCells}) {
      for (uint32_t cell = 0; cell < cells * cells; ++cell) {
        for (const uint32_t corner : {0, 1, 2, 2, 1, 3}) {
          const uint32_t place[] = {cell % cells + corner % 2, cell / cells + corner / 2};
          for (const uint32_t step : place) *next++ = float(step) / float(cells);
        }
      }
    }
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
    return kVertices;
  }

  void draw(const Image& texture, const Image& target, uint32_t instances) {
    const VkRenderingAttachmentInfo color = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image(kFormat, kSize, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, kSamples).view,
        .imageLayout = kGeneral,
        .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT,
        .resolveImageView = target.view,
        .resolveImageLayout = kGeneral,
        .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    const VkRenderingAttachmentInfo depth = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image(VK_FORMAT_D32_SFLOAT, kSize, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
                           kSamples)
                         .view,
        .imageLayout = kGeneral,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = {.depthStencil = {1, 0}}};
    const VkRenderingInfo rendering = {
        VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, kSize}, 1, 0, 1, &color, &depth};
    const VkDescriptorImageInfo sampled = {
        create(vkCreateSampler, vkDestroySampler, {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO}),
        texture.view, kGeneral};

    vkCmdBeginRendering(commands, &rendering);
    bind(VK_PIPELINE_BIND_POINT_GRAPHICS, compile(),
         {.dstBinding = 1,
          .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
          .pImageInfo = &sampled});
    vkCmdDraw(commands, bind_grids(), instances, 0, 0);
    vkCmdEndRendering(commands);
  }

  VkPipeline compile() {
    static constexpr uint32_t kVertex[] = {
#include "shaders/picture.vert.inc"
    };
    static constexpr uint32_t kFragment[] = {
#include "shaders/picture.frag.inc"
    };
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage(VK_SHADER_STAGE_VERTEX_BIT, kVertex), stage(VK_SHADER_STAGE_FRAGMENT_BIT, kFragment)};
    const VkVertexInputBindingDescription binding = {0, sizeof(float[2])};
    const VkVertexInputAttributeDescription attribute = {0, 0, VK_FORMAT_R32G32_SFLOAT};
    const VkPipelineVertexInputStateCreateInfo input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions = &attribute};
    const VkPipelineInputAssemblyStateCreateInfo assembly = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkViewport viewport = {0, 0, kSize.width, kSize.height, 0, 1};
    const VkRect2D scissor = {{}, kSize};
    const VkPipelineViewportStateCreateInfo viewports = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        nullptr,
        0,
        1,
        &viewport,
        1,
        &scissor};
    const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo multisample = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = kSamples};
    const VkPipelineDepthStencilStateCreateInfo depth = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = VK_TRUE,
        .depthWriteEnable = VK_TRUE,
        .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL};
    const VkPipelineColorBlendAttachmentState no_blend = {.colorWriteMask = 0xF};
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &no_blend};
    const VkPipelineRenderingCreateInfo formats = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                   nullptr,
                                                   0,
                                                   1,
                                                   &kFormat,
                                                   VK_FORMAT_D32_SFLOAT};
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &formats,
        .stageCount = 2,
        .pStages = stages,
        .pVertexInputState = &input,
        .pInputAssemblyState = &assembly,
        .pViewportState = &viewports,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &multisample,
        .pDepthStencilState = &depth,
        .pColorBlendState = &blend,
        .layout = gpu.layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    EXPECT_SUCCESS(vkCreateGraphicsPipelines(device, gpu.cache, 1, &info, nullptr, &pipeline));
    return own(pipeline, vkDestroyPipeline);
  }

  uint32_t* pixels_;
};

template <class Kind>
void finish(Kind&& job, uint32_t queue_index = 0) {
  EXPECT_SUCCESS(job.submit(queue_index));
  EXPECT_SUCCESS(job.wait());
  job.check();
}

inline void compute_and_draw(const Gpu& gpu, uint32_t addend = 1, uint32_t queue_index = 0) {
  finish(ComputeJob(gpu, addend), queue_index);
  finish(GraphicsJob(gpu), queue_index);
}

}  // namespace host
