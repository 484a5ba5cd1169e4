#include "bench/harness/shader.hpp"

#include <glslang/Include/glslang_c_interface.h>
#include <glslang/Public/resource_limits_c.h>
#include <spirv-tools/libspirv.h>

#include <memory>
#include <stdexcept>

namespace scoria::harness {
namespace {

template <typename T>
std::unique_ptr<T, void (*)(T*)> owned(T* object, void (*destroy)(T*)) {
  return {object, destroy};
}

glslang_stage_t glslang_stage(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return GLSLANG_STAGE_VERTEX;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return GLSLANG_STAGE_TESSCONTROL;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return GLSLANG_STAGE_TESSEVALUATION;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return GLSLANG_STAGE_GEOMETRY;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return GLSLANG_STAGE_FRAGMENT;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return GLSLANG_STAGE_TASK;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return GLSLANG_STAGE_MESH;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return GLSLANG_STAGE_RAYGEN;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return GLSLANG_STAGE_ANYHIT;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return GLSLANG_STAGE_CLOSESTHIT;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return GLSLANG_STAGE_MISS;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return GLSLANG_STAGE_INTERSECT;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return GLSLANG_STAGE_CALLABLE;
    default: return GLSLANG_STAGE_COMPUTE;
  }
}

uint32_t spirv_version(uint32_t minor) { return 1 << 16 | minor << 8; }

}  // namespace

Spirv compile_glsl(VkShaderStageFlagBits stage, const std::string& source,
                   uint32_t spirv_minor_version) {
  [[maybe_unused]] static const int initialized = glslang_initialize_process();

  const std::string text =
      source.find("#version") == std::string::npos ? "#version 460\n" + source : source;
  const auto messages =
      static_cast<glslang_messages_t>(GLSLANG_MSG_SPV_RULES_BIT | GLSLANG_MSG_VULKAN_RULES_BIT);
  const glslang_input_t input{
      .language = GLSLANG_SOURCE_GLSL,
      .stage = glslang_stage(stage),
      .client = GLSLANG_CLIENT_VULKAN,
      .client_version = GLSLANG_TARGET_VULKAN_1_3,
      .target_language = GLSLANG_TARGET_SPV,
      .target_language_version =
          static_cast<glslang_target_language_version_t>(spirv_version(spirv_minor_version)),
      .code = text.c_str(),
      .default_version = 460,
      .default_profile = GLSLANG_NO_PROFILE,
      .messages = messages,
      .resource = glslang_default_resource(),
  };

  const auto shader = owned(glslang_shader_create(&input), glslang_shader_delete);
  if (!glslang_shader_preprocess(shader.get(), &input) ||
      !glslang_shader_parse(shader.get(), &input)) {
    throw std::runtime_error(glslang_shader_get_info_log(shader.get()) + text);
  }
  const auto program = owned(glslang_program_create(), glslang_program_delete);
  glslang_program_add_shader(program.get(), shader.get());
  if (!glslang_program_link(program.get(), messages)) {
    throw std::runtime_error(glslang_program_get_info_log(program.get()) + text);
  }
  glslang_spv_options_t options{.disable_optimizer = true};
  glslang_program_SPIRV_generate_with_options(program.get(), input.stage, &options);
  const uint32_t* words = glslang_program_SPIRV_get_ptr(program.get());
  return Spirv(words, words + glslang_program_SPIRV_get_size(program.get()));
}

Spirv assemble_spirv(const std::string& source, uint32_t spirv_minor_version) {
  const auto context = owned(spvContextCreate(SPV_ENV_VULKAN_1_3), spvContextDestroy);
  spv_binary binary = nullptr;
  spv_diagnostic diagnostic = nullptr;
  const spv_result_t result =
      spvTextToBinary(context.get(), source.data(), source.size(), &binary, &diagnostic);
  const auto binary_owner = owned(binary, spvBinaryDestroy);
  const auto diagnostic_owner = owned(diagnostic, spvDiagnosticDestroy);
  if (result != SPV_SUCCESS) {
    throw std::runtime_error("SPIR-V assembly, line " +
                             std::to_string(diagnostic->position.line + 1) + ": " +
                             diagnostic->error);
  }
  Spirv code(binary->code, binary->code + binary->wordCount);
  code[1] = spirv_version(spirv_minor_version);
  return code;
}

Shader Shader::specialized(std::vector<uint32_t> values) const {
  Shader copy = *this;
  copy.constants = std::move(values);
  return copy;
}

Spirv Shader::spirv(VkShaderStageFlagBits stage) const {
  if (!code.empty()) return code;
  return text.find("OpEntryPoint") == std::string::npos ? compile_glsl(stage, text)
                                                        : assemble_spirv(text);
}

}  // namespace scoria::harness
