// `scoria cache show`.
#include <future>
#include <iostream>

#include "cache/store.hpp"
#include "cli/cache/cache_input.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/output.hpp"
#include "common/abi/stage_name.hpp"
#include "compiler/cross_module.hpp"

namespace scoria::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string descriptor_type_name(uint32_t type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return "sampler";
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return "combined image sampler";
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return "sampled image";
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return "storage image";
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return "uniform texel buffer";
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return "storage texel buffer";
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER: return "uniform buffer";
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return "storage buffer";
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return "acceleration structure";
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return "input attachment";
    default: return "descriptor of type " + std::to_string(type);
  }
}

std::string describe(const ReflectedBinding& binding) {
  const std::string length = binding.count == 0 ? "" : std::to_string(binding.count);
  return "set " + std::to_string(binding.set) + ", binding " + std::to_string(binding.binding) +
         ": " + descriptor_type_name(binding.descriptor_type) + ' ' + escaped(binding.name) +
         (binding.count == 1 ? "" : '[' + length + ']');
}

void add_record(Rows& rows, const ValidationRecord& record) {
  rows.push_back({"verdict", std::string(verdict_name(record.verdict))});
  if (!record.message.empty()) rows.push_back({"message", record.message});
  for (const ReflectedEntryPoint& entry : record.reflection.entry_points) {
    rows.push_back(
        {"entry point", std::string(stage_name(entry.stage)) + ' ' + escaped(entry.name)});
  }
  for (const ReflectedBinding& binding : record.reflection.bindings) {
    rows.push_back({"binding", describe(binding)});
  }
  for (const ReflectedPushConstants& block : record.reflection.push_constants) {
    rows.push_back({"push constants", std::to_string(block.size_bytes) + " bytes at offset " +
                                          std::to_string(block.offset_bytes) + ": " +
                                          escaped(block.name)});
  }
}

void add_stage(Rows& rows, const StageKey& stage) {
  rows.push_back(
      {"entry point", std::string(stage_name(stage.stage)) + ' ' + escaped(stage.entry_point)});
  rows.push_back({"tier", std::string(tier_name(stage.tier))});
  rows.push_back({"robust buffers", stage.robust_buffers ? "yes" : "no"});
  if (stage.unpadded_buffers) rows.push_back({"host pointers", "yes"});
  for (const SpecializationConstant& constant : stage.specialization) {
    char bits[24];
    std::snprintf(bits, sizeof bits, " = %#llx", static_cast<unsigned long long>(constant.bits));
    rows.push_back({"constant", std::to_string(constant.id) + bits});
  }
}

void show_entry(cache::EntryView entry) {
  const EntryFacts facts(entry);
  if (facts.is_malformed()) {
    throw std::runtime_error("entry " + to_hex(facts.name.key) + " has a malformed payload");
  }
  Rows rows = {{"key", to_hex(facts.name.key)},
               {"kind", std::string(facts.kind())},
               {"producer", to_hex(facts.name.producer) +
                                (facts.from_this_build ? " (this build)" : " (another build)")}};
  if (facts.stage || facts.record) rows.push_back({"module", to_hex(facts.module_hash)});
  if (facts.stage) add_stage(rows, *facts.stage);
  if (facts.record) add_record(rows, *facts.record);
  print_table(rows);
  if (facts.name.kind == cache::EntryKind::kDraft) {
    std::cout << "\nIt has no machine code yet; `scoria cache build` makes that.\n";
  } else if (const auto payload = cache::read_code_payload(entry)) {
    const auto instructions = std::span(payload->code).first(payload->instruction_bytes);
    std::cout
        << '\n'
        << compiler_module_for(payload->stage.tier).disassemble(instructions, payload->stage.tier);
  }
}

// SPIRV-Cross never finishes some valid modules, and cannot be interrupted.
validator::Glsl translate_or_exit(const std::string& path, std::span<const uint32_t> spirv) {
  constexpr std::chrono::seconds kPatience{20};
  auto glsl = std::async(std::launch::async, validator_module().to_glsl, spirv);
  if (glsl.wait_for(kPatience) == std::future_status::timeout) {
    std::cout.flush();
    complain(path + ": SPIRV-Cross made no GLSL in " + std::to_string(kPatience.count()) +
             " seconds");
    std::_Exit(EXIT_FAILURE);
  }
  return glsl.get();
}

// The facts are comments, so that the whole output is GLSL.
void show_spirv(const std::string& path, cache::ByteSpan bytes) {
  if (bytes.size() % sizeof(uint32_t) != 0) {
    throw std::runtime_error(path + ": it is SPIR-V that is cut short or has bytes added");
  }
  std::vector<uint32_t> spirv(bytes.size() / sizeof(uint32_t));
  std::memcpy(spirv.data(), bytes.data(), bytes.size());
  const ValidationRecord record = validator_module().validate(spirv);
  if (record.verdict == Verdict::kRejected) {
    throw std::runtime_error(path + ": the module is rejected: " + printable(record.message));
  }
  Rows rows = {{"module", to_hex(hash_bytes(bytes))}};
  add_record(rows, record);
  print_table(rows, "// ");
  const validator::Glsl glsl = translate_or_exit(path, spirv);
  if (!glsl.ok) throw std::runtime_error(path + ": it has no GLSL form: " + printable(glsl.text));
  std::cout << printable(glsl.text);
}

}  // namespace

int run_show(const ShowOptions& options) {
  std::string digits = options.key;
  std::ranges::transform(digits, digits.begin(), [](unsigned char c) { return std::tolower(c); });
  cache::Store matches;
  const EntryVisitor collect = [&](cache::EntryView entry, const cache::FolderFile*) {
    if (is_module(entry)) return;
    if (to_hex(entry.name().key).starts_with(digits) ||
        to_hex(EntryFacts(entry).module_hash).starts_with(digits)) {
      matches.insert(entry);
    }
  };

  if (const std::optional<cache::Bytes> spirv = read_if_spirv(options.path)) {
    show_spirv(options.path, *spirv);
    return EXIT_SUCCESS;
  }
  warn_of_problems(read_cache(options.path, collect));

  const auto entries = matches.entries();
  if (entries.empty()) {
    throw std::runtime_error(options.path + ": it has no entry" +
                             (digits.empty() ? "" : " whose key or module starts with " + digits));
  }
  for (size_t i = 0; i < entries.size(); ++i) {
    if (i > 0) std::cout << '\n';
    show_entry(entries[i]);
  }
  return EXIT_SUCCESS;
}

}  // namespace scoria::cli
