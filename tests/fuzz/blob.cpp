// Feeds the blob reader, and every parser behind it.
#include <sys/mman.h>

#include <cstdlib>

#include "cache/blob_file.hpp"
#include "cache/code_entry.hpp"
#include "cache/module_entry.hpp"
#include "cache/store.hpp"
#include "cache/use_times.hpp"
#include "cache/verdict_entry.hpp"

namespace scoria::cache {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void read_payloads(EntryView entry) {
  read_stage_binary(entry, entry.name());
  read_verdict_payload(entry);
  read_module(entry);
  UseTimes uses;
  if (uses.note_entry(entry)) uses.pull_back(latest_use_in(entry.name()) - std::chrono::hours(1));
}

// A search on disk may miss what is out of order, but must end, and give only the key asked for.
void search_on_disk(ByteSpan blob, const Store& store) {
  const FileDescriptor memory(memfd_create("blob", 0));
  require(!write_all(memory, blob));
  const BlobFile file("/proc/self/fd/" + std::to_string(memory.get()));
  for (const EntryView entry : store.entries()) {
    const std::optional<Bytes> found = file.find(entry.name().key);
    require(!found || EntryView::check(*found).value().name().key == entry.name().key);
  }
}

Bytes save(const Store& store, const BlobLabel& label) {
  Bytes blob(store.blob_bytes(label.kind));
  require(store.save(label, blob).complete);
  return blob;
}

// Whatever is kept must save to a blob with no damage, which loads and saves to itself.
void load_and_save(ByteSpan blob) {
  const BlobHeader header = read_blob_header(blob);
  Store store;
  store.load(header);
  for (const EntryView entry : store.entries()) read_payloads(entry);
  search_on_disk(blob, store);

  const Bytes saved = save(store, header.label);
  Store again;
  require(!again.load(read_blob_header(saved)).any());
  const Store* source = &store;
  again.merge({&source, 1});
  require(save(again, header.label) == saved);
}

// No mutation gets past a checksum, so this makes those of the headers and entries right again.
Bytes mend_checksums(ByteSpan blob) {
  ByteReader reader(blob);
  const BlobKind kind = starts_with(blob, "\x18") ? BlobKind::kValidation : BlobKind::kPipeline;
  ByteWriter mended;
  mended.raw(reader.raw(blob_header_bytes(kind) - sizeof(uint64_t))).seal();
  reader.number<uint64_t>();
  while (reader.rest().size() >= kEntryHeaderBytes && reader.ok()) {
    const ByteSpan header = reader.raw(kEntryHeaderBytes);
    const size_t claimed_bytes = ByteReader(header.subspan(40)).number<uint32_t>();
    const ByteSpan stored = reader.raw(std::min(claimed_bytes, reader.rest().size()));
    mended.raw(ByteWriter().raw(header.first(48)).hash(hash_bytes(stored)).seal().bytes());
    mended.raw(stored);
  }
  return mended.take();
}

// Likewise for keys: the input becomes a payload, under the name that its own fields give.
void read_as_payload(ByteSpan payload) {
  for (const EntryName& name :
       {EntryName::of(EntryKind::kCode, 0, {}, ByteReader(payload).counted()),
        verdict_entry_name(ByteReader(payload).hash(), {}), EntryName{.kind = EntryKind::kUses}}) {
    const Bytes entry = make_entry(name, payload);
    require(std::ranges::equal(EntryView::check(entry).value().payload().value(), payload));
    read_payloads(EntryView::trust(entry));
  }
}

}  // namespace
}  // namespace scoria::cache

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace scoria::cache;
  const ByteSpan input = std::as_bytes(std::span(data, size));
  load_and_save(input);
  load_and_save(mend_checksums(input));
  read_as_payload(input);
  return 0;
}
