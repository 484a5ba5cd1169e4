// Shaders given as text, and compiled to SPIR-V at run time.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::harness {

using Spirv = std::vector<uint32_t>;

// Both make code for Vulkan 1.3, and throw std::runtime_error with the tool's message. GLSL that
// has no #version line is version 460.
Spirv compile_glsl(VkShaderStageFlagBits stage, const std::string& source,
                   uint32_t spirv_minor_version = 5);
Spirv assemble_spirv(const std::string& source, uint32_t spirv_minor_version = 5);

// One stage of a pipeline. Text that contains OpEntryPoint is SPIR-V assembly; other text is GLSL.
struct Shader {
  Shader() = default;
  Shader(const char* text) : text(text) {}
  Shader(std::string text) : text(std::move(text)) {}
  Shader(Spirv code) : code(std::move(code)) {}
  Shader(VkShaderModule module) : module(module) {}

  // Gives specialization constant i the 32 bits of values[i].
  Shader specialized(std::vector<uint32_t> values) const;
  Spirv spirv(VkShaderStageFlagBits stage) const;
  bool has_code() const { return !text.empty() || !code.empty(); }
  bool present() const { return has_code() || module != VK_NULL_HANDLE || next != nullptr; }

  std::string text;
  Spirv code;
  VkShaderModule module = VK_NULL_HANDLE;
  std::vector<uint32_t> constants;
  const char* entry_point = "main";
  VkPipelineShaderStageCreateFlags flags = 0;
  const void* next = nullptr;  // For VkPipelineShaderStageCreateInfo.
};

// Three vertices cover the viewport at depth 0; location 0 runs from (0, 0) to (1, 1) across it.
inline constexpr const char* kFullScreenVertexShader = R"(
  layout(location = 0) out vec2 uv;
  void main() {
    uv = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2);
    gl_Position = vec4(uv * 2 - 1, 0, 1);
  })";

}  // namespace scoria::harness
