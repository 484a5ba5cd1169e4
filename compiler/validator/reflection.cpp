#include "compiler/validator/reflection.hpp"

#include <algorithm>
#include <spirv_cross/spirv_glsl.hpp>
#include <tuple>

namespace scoria::validator {
namespace {

using spirv_cross::Resource;
using spirv_cross::SPIRType;

struct Module : spirv_cross::Compiler {
  using Compiler::Compiler;
  using Compiler::evaluate_constant_u32;
};

VkShaderStageFlags stage_of(spv::ExecutionModel model) {
  switch (model) {
    case spv::ExecutionModelTaskEXT: return VK_SHADER_STAGE_TASK_BIT_EXT;
    case spv::ExecutionModelMeshEXT: return VK_SHADER_STAGE_MESH_BIT_EXT;
    case spv::ExecutionModelRayGenerationKHR: return VK_SHADER_STAGE_RAYGEN_BIT_KHR;
    case spv::ExecutionModelAnyHitKHR: return VK_SHADER_STAGE_ANY_HIT_BIT_KHR;
    case spv::ExecutionModelClosestHitKHR: return VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR;
    case spv::ExecutionModelMissKHR: return VK_SHADER_STAGE_MISS_BIT_KHR;
    case spv::ExecutionModelIntersectionKHR: return VK_SHADER_STAGE_INTERSECTION_BIT_KHR;
    case spv::ExecutionModelCallableKHR: return VK_SHADER_STAGE_CALLABLE_BIT_KHR;
    // The first six models are in the order of Vulkan's stage bits.
    default: return model <= spv::ExecutionModelGLCompute ? 1U << model : 0;
  }
}

// A length that specialization can change counts as its default.
uint32_t descriptor_count(const Module& module, const SPIRType& type) {
  uint32_t count = 1;
  for (size_t i = 0; i < type.array.size(); ++i) {
    count *=
        type.array_size_literal[i] ? type.array[i] : module.evaluate_constant_u32(type.array[i]);
  }
  return count;
}

VkDescriptorType refine(VkDescriptorType kind, const SPIRType& type) {
  const bool is_image = type.basetype == SPIRType::Image || type.basetype == SPIRType::SampledImage;
  if (!is_image || type.image.dim != spv::DimBuffer) return kind;
  return kind == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
                                                  : VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
}

void add_bindings(const Module& module, const spirv_cross::ShaderResources& resources,
                  std::vector<ReflectedBinding>& bindings) {
  const auto add = [&](const auto& group, VkDescriptorType kind) {
    for (const Resource& resource : group) {
      const SPIRType& type = module.get_type(resource.type_id);
      bindings.push_back(
          {resource.name, module.get_decoration(resource.id, spv::DecorationDescriptorSet),
           module.get_decoration(resource.id, spv::DecorationBinding),
           static_cast<uint32_t>(refine(kind, type)), descriptor_count(module, type)});
    }
  };
  add(resources.separate_samplers, VK_DESCRIPTOR_TYPE_SAMPLER);
  add(resources.sampled_images, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
  add(resources.separate_images, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  add(resources.storage_images, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
  add(resources.uniform_buffers, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
  add(resources.storage_buffers, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  add(resources.subpass_inputs, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);
  add(resources.acceleration_structures, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR);
  std::ranges::sort(bindings, {}, [](const ReflectedBinding& b) {
    return std::tie(b.set, b.binding, b.name, b.descriptor_type, b.count);
  });
}

ReflectedPushConstants describe_push_constants(const Module& module, const Resource& resource) {
  const SPIRType& block = module.get_type(resource.base_type_id);
  uint32_t begin = block.member_types.empty() ? 0 : UINT32_MAX;
  uint32_t end = 0;
  for (uint32_t member = 0; member < block.member_types.size(); ++member) {
    const uint32_t offset = module.type_struct_member_offset(block, member);
    const auto size = static_cast<uint32_t>(module.get_declared_struct_member_size(block, member));
    begin = std::min(begin, offset);
    end = std::max(end, offset + size);
  }
  return {resource.name.empty() ? module.get_name(resource.base_type_id) : resource.name, begin,
          end - begin};
}

}  // namespace

Reflection reflect(std::span<const uint32_t> spirv) {
  Reflection reflection;
  try {
    const Module module(spirv.data(), spirv.size());
    for (const spirv_cross::EntryPoint& entry : module.get_entry_points_and_stages()) {
      reflection.entry_points.push_back({entry.name, stage_of(entry.execution_model)});
    }
    std::ranges::sort(reflection.entry_points, {},
                      [](const auto& entry) { return std::tie(entry.stage, entry.name); });
    const spirv_cross::ShaderResources resources = module.get_shader_resources();
    add_bindings(module, resources, reflection.bindings);
    for (const Resource& resource : resources.push_constant_buffers) {
      reflection.push_constants.push_back(describe_push_constants(module, resource));
    }
  } catch (const std::runtime_error&) {
    // Reflection only informs, so its failure does not change the verdict.
  } catch (const std::logic_error&) {
  }
  return reflection;
}

Glsl to_glsl(std::span<const uint32_t> spirv) {
  try {
    const auto entry_points = Module(spirv.data(), spirv.size()).get_entry_points_and_stages();
    std::string text;
    for (const spirv_cross::EntryPoint& entry : entry_points) {
      spirv_cross::CompilerGLSL translator(spirv.data(), spirv.size());
      auto options = translator.get_common_options();
      options.version = 460;
      options.es = false;
      options.vulkan_semantics = true;
      translator.set_common_options(options);
      translator.set_entry_point(entry.name, entry.execution_model);
      if (entry_points.size() > 1) text += "// Entry point " + entry.name + '\n';
      text += translator.compile();
    }
    return {true, text};
  } catch (const std::runtime_error& error) {
    return {false, error.what()};
  } catch (const std::logic_error& error) {
    return {false, error.what()};
  }
}

}  // namespace scoria::validator
