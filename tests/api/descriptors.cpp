// Descriptors of every type, the ways to write and bind them, and push constants.
#include "tests/api/support/api.hpp"

namespace {

using Words = std::vector<uint32_t>;
constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;

// Binding 0 gets the first word of each of the three buffers in binding 1.
constexpr const char* kGatherShader = R"(
  layout(binding = 0) buffer Out { uint results[]; };
  layout(binding = 1) buffer In { uint value; } inputs[3];
  void main() { for (int i = 0; i < 3; i++) results[i] = inputs[i].value; })";

Binding buffers_holding(Device& device, const Words& values) {
  std::vector<Binding> elements;
  for (const uint32_t value : values) elements.push_back(storage_buffer(device.buffer(4, &value)));
  return array_of(elements);
}

Image image_holding(Device& device, uint32_t value) {
  const Image image = device.image({VK_FORMAT_R32_UINT});
  device.write(image, Words{value});
  return image;
}

void run_with_set(Device& device, const Pipeline& pipeline, VkDescriptorSet set) {
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    commands.bind_set(pipeline, set);
    commands.dispatch(1);
  });
}

VkDescriptorSetLayout make_layout(Device& device,
                                  const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                  const void* next = nullptr,
                                  VkDescriptorSetLayoutCreateFlags flags = 0) {
  return device.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                       {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next, flags,
                        uint32_t(bindings.size()), bindings.data()});
}

VkDescriptorPool make_pool(Device& device, uint32_t sets,
                           const std::vector<VkDescriptorPoolSize>& sizes,
                           VkDescriptorPoolCreateFlags flags = 0, const void* next = nullptr) {
  return device.create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                       {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, next, flags, sets,
                        uint32_t(sizes.size()), sizes.data()});
}

VkDescriptorSet allocate(Device& device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                         const void* next = nullptr) {
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, next, pool,
                                         1, &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(device, &info, &set));
  return set;
}

void write(Device& device, VkDescriptorSet set, uint32_t binding, const Binding& contents,
           uint32_t first_element = 0) {
  const std::vector<Binding> bindings = {contents};
  VkWriteDescriptorSet write = descriptor_writes(bindings, set)[0];
  write.dstBinding = binding;
  write.dstArrayElement = first_element;
  vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
}

}  // namespace

TEST_CASE("a shader reads every type of descriptor") {
  TestDevice device;
  const Buffer results = device.buffer(8 * 4);
  const Buffer words = device.buffer(1024);
  for (uint32_t i = 0; i < 256; ++i) words.data<uint32_t>()[i] = 1000 + i;
  const VkSampler sampler = device.sampler();
  Binding immutable = combined_sampler(image_holding(device, 7).view, sampler);
  immutable.immutable_samplers = true;
  device.dispatch(
      {R"(
    layout(binding = 0) buffer Out { uint results[]; };
    layout(binding = 1) uniform Uniform { uint uniform_word; };
    layout(binding = 2) buffer Storage { uint storage_words[]; };
    layout(binding = 3) uniform usamplerBuffer uniform_texels;
    layout(binding = 4, r32ui) uniform uimageBuffer storage_texels;
    layout(binding = 5) uniform usampler2D combined;
    layout(binding = 6) uniform utexture2D separate_image;
    layout(binding = 7) uniform sampler separate_sampler;
    layout(binding = 8, r32ui) uniform uimage2D storage_image;
    layout(binding = 9) uniform usampler2D immutable;
    void main() {
      results[0] = uniform_word;
      results[1] = storage_words[storage_words.length() - 1];
      results[2] = texelFetch(uniform_texels, 1).x;
      results[3] = imageLoad(storage_texels, 2).x;
      results[4] = textureLod(combined, vec2(0.5), 0).x;
      results[5] = textureLod(usampler2D(separate_image, separate_sampler), vec2(0.5), 0).x;
      results[6] = imageLoad(storage_image, ivec2(0)).x;
      results[7] = textureLod(immutable, vec2(0.5), 0).x;
    })",
       {storage_buffer(results), uniform_buffer(words, 256, 16), storage_buffer(words, 512, 40),
        uniform_texel_buffer(device.view(words, VK_FORMAT_R32G32_UINT, 256)),
        storage_texel_buffer(device.view(words, VK_FORMAT_R32_UINT, 768)),
        combined_sampler(image_holding(device, 4).view, sampler),
        sampled_image(image_holding(device, 5).view), separate_sampler(sampler),
        storage_image(image_holding(device, 6).view), immutable}});
  CHECK(results.read<uint32_t>() == Words{1064, 1137, 1066, 1194, 4, 5, 6, 7});
}

TEST_CASE("dynamic offsets go to sets, bindings and elements in order") {
  TestDevice device;
  const Buffer words = device.buffer(2048);
  for (uint32_t i = 0; i < 512; ++i) words.data<uint32_t>()[i] = i * 4;
  const Buffer results = device.buffer(1024);
  Binding pair = array_of({uniform_buffer(words, 0, 4), uniform_buffer(words, 256, 4)});
  pair.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
  Binding out = storage_buffer(results, 0, 8);
  out.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  const std::vector<VkDescriptorSetLayout> layouts = {device.set_layout({pair}),
                                                      device.set_layout({out})};
  const VkDescriptorSet sets[] = {device.descriptor_set(layouts[0], {pair}),
                                  device.descriptor_set(layouts[1], {out})};
  const Pipeline pipeline = device.compute({.shader = R"(
    layout(set = 0, binding = 0) uniform In { uint value; } pair[2];
    layout(set = 1, binding = 0) buffer Out { uvec2 result; };
    void main() { result = uvec2(pair[0].value, pair[1].value); })",
                                            .layout = device.pipeline_layout(layouts)});
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    const uint32_t offsets[] = {512, 1024, 256, 768};
    vkCmdBindDescriptorSets(commands, kCompute, pipeline.layout, 0, 2, sets, 3, offsets);
    commands.dispatch(1);
    // Binding the second set again leaves the first one's offsets.
    vkCmdBindDescriptorSets(commands, kCompute, pipeline.layout, 1, 1, sets + 1, 1, offsets + 3);
    commands.dispatch(1);
  });
  const Words got = results.read<uint32_t>();
  CHECK(Words{got[0], got[64], got[65], got[192], got[193]} == Words{0, 512, 1280, 512, 1280});
}

TEST_CASE("an inline uniform block is written in bytes") {
  TestDevice device;
  const Buffer result = device.buffer(16);
  const VkDescriptorSetLayout layout =
      make_layout(device, {{0, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 16, VK_SHADER_STAGE_ALL},
                           {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}});
  const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
      VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
  const VkDescriptorPool pool = make_pool(
      device, 1,
      {{VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 16}, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}}, 0,
      &blocks);
  const VkDescriptorSet set = allocate(device, pool, layout);
  write(device, set, 1, storage_buffer(result));
  const auto write_block = [&](uint32_t offset, const Words& words) {
    const VkWriteDescriptorSetInlineUniformBlock block{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, nullptr,
        uint32_t(words.size() * 4), words.data()};
    const VkWriteDescriptorSet write{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set, 0, offset, block.dataSize,
        VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK};
    vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
  };
  write_block(0, {1, 2, 3, 4});
  write_block(8, {30});
  const Pipeline pipeline = device.compute({.shader = R"(
    layout(binding = 0) uniform Block { uvec4 block; };
    layout(binding = 1) buffer Out { uvec4 result; };
    void main() { result = block; })",
                                            .layout = device.pipeline_layout({layout})});
  run_with_set(device, pipeline, set);
  CHECK(result.read<uint32_t>() == Words{1, 2, 30, 4});
}

TEST_CASE("descriptors are copied between sets") {
  TestDevice device;
  const Buffer results = device.buffer(12);
  const Pipeline pipeline = device.compute(
      {kGatherShader, {storage_buffer(results), buffers_holding(device, {1, 2, 3})}});
  const Binding others = buffers_holding(device, {10, 20, 30, 40});
  const VkCopyDescriptorSet copy{
      .sType = VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
      .srcSet = device.descriptor_set(device.set_layout({others}), {others}),
      .srcArrayElement = 2,
      .dstSet = pipeline.set,
      .dstBinding = 1,
      .dstArrayElement = 1,
      .descriptorCount = 2};
  vkUpdateDescriptorSets(device, 0, nullptr, 1, &copy);
  run_with_set(device, pipeline, pipeline.set);
  CHECK(results.read<uint32_t>() == Words{1, 30, 40});
}

TEST_CASE("a write runs on into the next binding") {
  TestDevice device;
  const Buffer results = device.buffer(12);
  const Pipeline pipeline = device.compute(
      {kGatherShader, {buffers_holding(device, {0}), buffers_holding(device, {1, 2, 3})}});
  write(device, pipeline.set, 0,
        array_of({storage_buffer(results), buffers_holding(device, {8, 9})}));
  run_with_set(device, pipeline, pipeline.set);
  CHECK(results.read<uint32_t>() == Words{8, 9, 3});
}

TEST_CASE("templates and push descriptors write the same descriptors") {
  const bool pushed = GENERATE(false, true);
  const bool templated = GENERATE(false, true);
  CAPTURE(pushed, templated);
  TestDevice device;
  const Buffer results = device.buffer(12);
  const std::vector<Binding> bindings = {storage_buffer(results),
                                         buffers_holding(device, {5, 6, 7})};
  const VkDescriptorSetLayout layout = device.set_layout(
      bindings, pushed ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR : 0);
  const Pipeline pipeline =
      device.compute({.shader = kGatherShader, .layout = device.pipeline_layout({layout})});

  // The template takes every second entry for binding 1, and the one after the first for binding 0.
  const auto& inputs = bindings[1].buffers;
  const VkDescriptorBufferInfo data[] = {
      inputs[0], bindings[0].buffers[0], inputs[1], {}, inputs[2]};
  const VkDescriptorUpdateTemplateEntry entries[] = {
      {1, 0, 3, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 0, 2 * sizeof data[0]},
      {0, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, sizeof data[0], 0}};
  const VkDescriptorUpdateTemplate update = device.create(
      vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
      {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 2, entries,
       pushed ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR
              : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
       layout, kCompute, pipeline.layout});

  const VkDescriptorSet set = pushed ? VK_NULL_HANDLE : device.allocate_set(layout, bindings);
  const std::vector<VkWriteDescriptorSet> writes = descriptor_writes(bindings, set);
  if (set && templated) vkUpdateDescriptorSetWithTemplate(device, set, update, data);
  if (set && !templated) vkUpdateDescriptorSets(device, 2, writes.data(), 0, nullptr);
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    if (!pushed) {
      commands.bind_set(pipeline, set);
    } else if (templated) {
      DEVICE_FUNCTION(device, vkCmdPushDescriptorSetWithTemplateKHR)
      (commands, update, pipeline.layout, 0, data);
    } else {
      DEVICE_FUNCTION(device, vkCmdPushDescriptorSetKHR)
      (commands, kCompute, pipeline.layout, 0, 2, writes.data());
    }
    commands.dispatch(1);
  });
  CHECK(results.read<uint32_t>() == Words{5, 6, 7});
}

TEST_CASE("pushing one descriptor keeps the others, and spares earlier dispatches") {
  TestDevice device;
  const Buffer first = device.buffer(12);
  const Buffer second = device.buffer(12);
  const std::vector<Binding> bindings = {storage_buffer(first), buffers_holding(device, {5, 6, 7})};
  const Pipeline pipeline =
      device.compute({.shader = kGatherShader,
                      .layout = device.pipeline_layout({device.set_layout(
                          bindings, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)})});
  device.run([&](Commands commands) {
    commands.bind(pipeline);
    for (const auto& pushed : {bindings, {storage_buffer(second)}}) {
      const std::vector<VkWriteDescriptorSet> writes = descriptor_writes(pushed);
      DEVICE_FUNCTION(device, vkCmdPushDescriptorSetKHR)
      (commands, kCompute, pipeline.layout, 0, writes.size(), writes.data());
      commands.dispatch(1);
    }
  });
  CHECK(first.read<uint32_t>() == Words{5, 6, 7});
  CHECK(second.read<uint32_t>() == Words{5, 6, 7});
}

TEST_CASE("descriptors and sets that a shader does not use may be unwritten") {
  TestDevice device;
  const Buffer result = device.buffer(4);
  const std::vector<Binding> bindings = {combined_sampler({}, {}), storage_buffer(result),
                                         uniform_buffer({}), storage_image({})};
  const VkDescriptorSetLayout layout = device.set_layout(bindings);
  const VkDescriptorSet set = device.allocate_set(layout, bindings);
  write(device, set, 1, bindings[1]);
  const Pipeline pipeline = device.compute({.shader = R"(
    layout(binding = 0) uniform sampler2D unused;
    layout(binding = 1) buffer Out { uint result; };
    layout(set = 1, binding = 2) uniform Unbound { uint unbound; };
    void main() { result = 42; })",
                                            .layout = device.pipeline_layout({layout, layout})});
  run_with_set(device, pipeline, set);
  CHECK(result.read<uint32_t>()[0] == 42);
}

TEST_CASE("a partly bound array of variable length is updated after it is bound") {
  TestDevice device;
  const Buffer results = device.buffer(16);
  const VkDescriptorBindingFlags flags[] = {
      0, VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT | VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT |
             VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
  const VkDescriptorSetLayoutBindingFlagsCreateInfo binding_flags{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 2, flags};
  const VkDescriptorSetLayout layout =
      make_layout(device,
                  {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
                   {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 10'000, VK_SHADER_STAGE_ALL}},
                  &binding_flags, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
  const uint32_t length = 100;
  const VkDescriptorSetVariableDescriptorCountAllocateInfo variable{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1,
      &length};
  const VkDescriptorPool pool =
      make_pool(device, 1, {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1 + length}},
                VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT);
  const VkDescriptorSet set = allocate(device, pool, layout, &variable);
  write(device, set, 0, storage_buffer(results));
  const Pipeline pipeline = device.compute({.shader = R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Out { uint results[]; };
    layout(binding = 1) buffer In { uint value; } inputs[];
    void main() {
      uint i = gl_LocalInvocationIndex;
      results[i] = inputs[nonuniformEXT(99 - i)].value;
    })",
                                            .layout = device.pipeline_layout({layout})});
  const Commands recorded = device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.bind_set(pipeline, set);
    commands.dispatch(1);
    commands.barrier();
  });
  write(device, set, 1, buffers_holding(device, {1, 2, 3, 4}), 96);
  device.submit_and_wait(recorded);
  CHECK(results.read<uint32_t>() == Words{4, 3, 2, 1});
}

TEST_CASE("a pool gives its sets out again once they are freed or reset") {
  TestDevice device;
  const Buffer results = device.buffer(12);
  const std::vector<Binding> bindings = {storage_buffer(results),
                                         buffers_holding(device, {1, 2, 3})};
  const Pipeline pipeline = device.compute({kGatherShader, bindings});
  const VkDescriptorPool pool = make_pool(device, 2, {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 8}},
                                          VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT);
  VkDescriptorSet kept = VK_NULL_HANDLE;
  for (int round = 0; round < 3; ++round) {
    check(vkResetDescriptorPool(device, pool, 0));
    kept = allocate(device, pool, pipeline.set_layout);
    for (const uint32_t binding : {0, 1}) write(device, kept, binding, bindings[binding]);
    for (int i = 0; i < 10; ++i) {
      const VkDescriptorSet passing = allocate(device, pool, pipeline.set_layout);
      write(device, passing, 1, buffers_holding(device, {0, 0, 0}));
      check(vkFreeDescriptorSets(device, pool, 1, &passing));
    }
  }
  run_with_set(device, pipeline, kept);
  CHECK(results.read<uint32_t>() == Words{1, 2, 3});
}

TEST_CASE("a null descriptor reads as zero") {
  TestDevice device({.robust = true});
  const Buffer results = device.buffer(Words(4, 9));
  device.dispatch(
      {R"(
    layout(binding = 0) buffer Out { uint results[]; };
    layout(binding = 1) buffer In { uint words[]; };
    layout(binding = 2) uniform usampler2D image;
    void main() {
      results[0] = words[5];
      results[1] = words.length();
      results[2] = textureLod(image, vec2(0.5), 0).x;
      results[3] = textureSize(image, 0).x;
    })",
       {storage_buffer(results), storage_buffer({}), combined_sampler({}, device.sampler())}});
  CHECK(results.read<uint32_t>() == Words(4, 0));
}

TEST_CASE("push constants are updated in part, and outlast a change of pipeline") {
  TestDevice device;
  const Buffer results = device.buffer(6 * 4);
  const Shader shader = R"(
    layout(constant_id = 0) const uint slot = 0;
    layout(binding = 0) buffer Out { uint results[]; };
    layout(push_constant) uniform Constants { uint a, b; layout(offset = 124) uint last; };
    void main() { results[slot] = a; results[slot + 1] = b; results[slot + 2] = last; })";
  const Pipeline first = device.compute({shader, {storage_buffer(results)}});
  const Pipeline second =
      device.compute({.shader = shader.specialized({3}), .layout = first.layout});
  device.run([&](Commands commands) {
    const auto push = [&](uint32_t offset, const Words& words) {
      vkCmdPushConstants(commands, first.layout, VK_SHADER_STAGE_ALL, offset, words.size() * 4,
                         words.data());
    };
    push(0, {1, 2});
    push(124, {3});
    commands.bind(first);
    commands.dispatch(1);
    push(4, {20});
    commands.bind(second);
    commands.dispatch(1);
  });
  CHECK(results.read<uint32_t>() == Words{1, 2, 3, 1, 20, 3});
}
