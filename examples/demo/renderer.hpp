// Draws the scene: a shadow map, then a multisampled pass that resolves into the picture.
#pragma once

#include "pipelines.hpp"
#include "scene.hpp"

class Renderer {
 public:
  Renderer(Gpu& gpu, const Pipelines& pipelines, const Scene& scene, VkExtent2D size);

  // Returns rows of RGBA pixels, which last until the next frame.
  const void* render_frame();

 private:
  void upload_patterns();
  void write_descriptors();
  void draw_pass(VkCommandBuffer commands, VkPipeline pipeline, const Image& depth,
                 const VkRenderingAttachmentInfo* color) const;
  void draw_shadow_map(VkCommandBuffer commands) const;
  void draw_picture(VkCommandBuffer commands) const;
  void read_back(VkCommandBuffer commands) const;

  Gpu& gpu_;
  const Pipelines& pipelines_;
  const Scene& scene_;
  Buffer vertices_, indices_, pixels_;
  Image patterns_, shadow_map_, color_samples_, depth_samples_, picture_;
  VkDescriptorSet descriptors_;
};
