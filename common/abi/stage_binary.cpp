#include "common/abi/stage_binary.hpp"

#include <cstring>

namespace scoria {
namespace {

// The three arrays follow, in this order.
struct Header {
  StageInfo info;
  uint32_t binding_count;
  uint32_t feedback_output_count;
  uint32_t code_bytes;
  uint32_t instruction_bytes;
};
static_assert(std::has_unique_object_representations_v<Header>);

template <class T>
void append(std::vector<std::byte>& bytes, std::span<const T> values) {
  const auto raw = std::as_bytes(values);
  bytes.insert(bytes.end(), raw.begin(), raw.end());
}

template <class T>
bool take(std::span<const std::byte>& bytes, uint32_t count, std::vector<T>& values) {
  const size_t size = size_t{count} * sizeof(T);
  if (size > bytes.size()) return false;
  values.resize(count);
  if (size != 0) std::memcpy(values.data(), bytes.data(), size);
  bytes = bytes.subspan(size);
  return true;
}

}  // namespace

std::vector<std::byte> serialize(const StageBinary& binary) {
  const Header header{binary.info, static_cast<uint32_t>(binary.bindings.size()),
                      static_cast<uint32_t>(binary.feedback_outputs.size()),
                      static_cast<uint32_t>(binary.code.size()), binary.instruction_bytes};
  std::vector<std::byte> bytes;
  append<Header>(bytes, {&header, 1});
  append<BindingName>(bytes, binary.bindings);
  append<FeedbackOutput>(bytes, binary.feedback_outputs);
  append<std::byte>(bytes, binary.code);
  return bytes;
}

std::optional<StageBinary> parse_stage_binary(std::span<const std::byte> bytes) {
  Header header;
  if (bytes.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, bytes.data(), sizeof header);
  bytes = bytes.subspan(sizeof header);

  StageBinary binary{.info = header.info, .instruction_bytes = header.instruction_bytes};
  const bool whole = take(bytes, header.binding_count, binary.bindings) &&
                     take(bytes, header.feedback_output_count, binary.feedback_outputs) &&
                     take(bytes, header.code_bytes, binary.code) && bytes.empty();
  if (!whole || binary.instruction_bytes > binary.code.size()) return std::nullopt;
  return binary;
}

}  // namespace scoria
