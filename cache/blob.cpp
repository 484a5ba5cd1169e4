#include "cache/blob.hpp"

#include "common/device_ids.hpp"

namespace scoria::cache {
namespace {

constexpr std::string_view kUuidPrefix = "Scor";
constexpr std::string_view kContainerMarker = "ScoriaCB";
constexpr uint32_t kVulkanHeaderVersion = 1;
constexpr size_t kContainerHeaderBytes = 32;

constexpr size_t vulkan_header_bytes(BlobKind kind) {
  return kind == BlobKind::kPipeline ? 32 : 24;
}

Bytes make_headers(const BlobLabel& label, uint64_t entry_count) {
  ByteWriter writer;
  writer.number<uint32_t>(vulkan_header_bytes(label.kind)).number<uint32_t>(kVulkanHeaderVersion);
  if (label.kind == BlobKind::kPipeline) {
    writer.number<uint32_t>(kVendorId).number<uint32_t>(kDeviceId);
  }
  writer.raw(std::as_bytes(std::span(label.uuid)));
  writer.raw(bytes_of(kContainerMarker)).number<uint32_t>(kFormatVersion).number<uint32_t>(0);
  return writer.number<uint64_t>(entry_count).seal().take();
}

bool read_vulkan_header(ByteReader& reader, BlobHeader& header) {
  const auto size = reader.number<uint32_t>();
  if (reader.number<uint32_t>() != kVulkanHeaderVersion) return false;
  if (size == vulkan_header_bytes(BlobKind::kPipeline)) {
    header.label.kind = BlobKind::kPipeline;
    header.vendor_id = reader.number<uint32_t>();
    reader.number<uint32_t>();
  } else if (size == vulkan_header_bytes(BlobKind::kValidation)) {
    header.label.kind = BlobKind::kValidation;
  } else {
    return false;
  }
  for (uint8_t& byte : header.label.uuid) byte = reader.number<uint8_t>();
  return reader.ok();
}

// Whether the seal would hold for this release's version. A newer format's seal would not.
bool has_only_wrong_version(ByteSpan blob, size_t container_offset) {
  if (blob.size() < container_offset + kContainerHeaderBytes) return false;
  Bytes mended(blob.begin(), blob.begin() + container_offset + kContainerHeaderBytes);
  std::memcpy(&mended[container_offset + kContainerMarker.size()], &kFormatVersion,
              sizeof kFormatVersion);
  ByteReader reader(mended);
  reader.raw(mended.size() - sizeof(uint64_t));
  return reader.check_seal();
}

// Reads the headers at the very start of `blob`.
BlobHeader read_headers(ByteSpan blob) {
  BlobHeader header{.status = BlobStatus::kNotABlob};
  ByteReader reader(blob);
  if (!read_vulkan_header(reader, header)) return header;

  const bool our_uuid = starts_with(std::as_bytes(std::span(header.label.uuid)), kUuidPrefix);
  if (our_uuid && reader.rest().empty()) {
    // What a buffer with no room for the container header is given.
    header.status = BlobStatus::kOk;
    header.format_version = kFormatVersion;
    return header;
  }
  if (!starts_with(reader.raw(kContainerMarker.size()), kContainerMarker)) {
    header.status = our_uuid ? BlobStatus::kDamagedHeader : BlobStatus::kOtherDriver;
    return header;
  }
  header.format_version = reader.number<uint32_t>();
  if (header.format_version > kFormatVersion) {
    const bool is_damage = has_only_wrong_version(blob, vulkan_header_bytes(header.label.kind));
    header.status = is_damage ? BlobStatus::kDamagedHeader : BlobStatus::kNewerFormat;
    return header;
  }
  reader.number<uint32_t>();
  header.entry_count = reader.number<uint64_t>();
  if (!reader.check_seal() || header.format_version == 0) {
    header.status = BlobStatus::kDamagedHeader;
    return header;
  }
  header.status = BlobStatus::kOk;
  header.body = reader.rest();
  return header;
}

// Engines often put a header of their own first, and it may well look like Vulkan's.
void look_for_wrapper(ByteSpan blob, BlobHeader& header) {
  constexpr size_t kMaxWrapperBytes = 65536;
  const ByteSpan start = blob.first(std::min(blob.size(), kMaxWrapperBytes));
  const size_t marker = find_marker(start, kContainerMarker);
  if (marker == start.size()) return;
  header.status = BlobStatus::kDamagedHeader;
  for (const BlobKind kind : {BlobKind::kPipeline, BlobKind::kValidation}) {
    if (marker <= vulkan_header_bytes(kind)) continue;
    const size_t offset = marker - vulkan_header_bytes(kind);
    const BlobHeader inner = read_headers(blob.subspan(offset));
    if (inner.status == BlobStatus::kOk || inner.status == BlobStatus::kNewerFormat) {
      header = {.status = BlobStatus::kWrapped, .label = inner.label, .wrapper_bytes = offset};
    }
  }
}

}  // namespace

Uuid make_uuid(const Hash128& producer) {
  Uuid uuid;
  const Bytes bytes = ByteWriter().raw(bytes_of(kUuidPrefix)).hash(producer).take();
  std::memcpy(uuid.data(), bytes.data(), uuid.size());
  return uuid;
}

size_t blob_header_bytes(BlobKind kind) {
  return vulkan_header_bytes(kind) + kContainerHeaderBytes;
}

size_t write_blob(const BlobLabel& label, std::span<const EntryView> entries,
                  std::span<std::byte> out) {
  if (out.size() < vulkan_header_bytes(label.kind)) return 0;
  if (out.size() < blob_header_bytes(label.kind)) {
    std::memcpy(out.data(), make_headers(label, 0).data(), vulkan_header_bytes(label.kind));
    return vulkan_header_bytes(label.kind);
  }
  size_t size = blob_header_bytes(label.kind);
  uint64_t count = 0;
  for (const EntryView entry : entries) {
    if (entry.bytes().size() > out.size() - size) continue;
    std::memcpy(&out[size], entry.bytes().data(), entry.bytes().size());
    size += entry.bytes().size();
    ++count;
  }
  std::ranges::copy(make_headers(label, count), out.begin());
  return size;
}

BlobHeader read_blob_header(ByteSpan blob) {
  if (blob.empty()) return {};
  BlobHeader header = read_headers(blob);
  if (header.status != BlobStatus::kOk && header.status != BlobStatus::kNewerFormat) {
    look_for_wrapper(blob, header);
  }
  return header;
}

BlobDamage read_entries(const BlobHeader& header, const std::function<void(EntryView)>& visit) {
  BlobDamage damage{.lost_entries = header.entry_count};
  for (ByteSpan rest = header.body; !rest.empty();) {
    size_t step = 0;
    if (const std::optional<EntryView> entry = EntryView::check(rest)) {
      visit(*entry);
      step = entry->bytes().size();
      if (damage.lost_entries > 0) --damage.lost_entries;
    } else {
      // Stepping over a damaged payload, never into it, means that no byte is hashed twice.
      const std::optional<uint64_t> size = claimed_entry_size(rest);
      step = size ? std::min(*size, rest.size()) : 1 + find_marker(rest.subspan(1), kEntryMarker);
      damage.unreadable_bytes += step;
    }
    rest = rest.subspan(step);
  }
  return damage;
}

}  // namespace scoria::cache
