// The stored form: what is written, and what is read back from data that has come to harm.
#include "bench/harness/process.hpp"
#include "cache/code_entry.hpp"
#include "cache/verdict_entry.hpp"
#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using namespace scoria::cache::samples;

namespace {

Bytes fixture(const std::string& name) {
  return copy(std::as_bytes(std::span<const uint8_t>(harness::read_file(FIXTURES + name))));
}

// Changes a field of an entry's header, and makes the header's checksum agree.
Bytes forge(Bytes entry, size_t offset, uint32_t value) {
  std::memcpy(&entry[offset], &value, sizeof value);
  const ByteSpan bytes = entry;
  return ByteWriter().raw(bytes.first(64)).seal().raw(bytes.subspan(72)).take();
}

StageKey sample_key() {
  return {{3, 4}, VK_SHADER_STAGE_FRAGMENT_BIT, "main", {{1, 10}, {2, 20}}, Tier::kAvx2, false};
}

}  // namespace

TEST_CASE("A blob starts with the specification's header") {
  const Bytes pipeline = blob_of(0, 2, BlobKind::kPipeline);
  VkPipelineCacheHeaderVersionOne header;
  std::memcpy(&header, pipeline.data(), sizeof header);
  CHECK(header.headerSize == 32);
  CHECK(header.headerVersion == VK_PIPELINE_CACHE_HEADER_VERSION_ONE);
  CHECK(std::ranges::equal(header.pipelineCacheUUID, label().uuid));

  const Bytes validation = blob_of(0, 2, BlobKind::kValidation);
  ByteReader reader(validation);
  CHECK(reader.number<uint32_t>() == 24);
  CHECK(reader.number<uint32_t>() == VK_VALIDATION_CACHE_HEADER_VERSION_ONE_EXT);
  CHECK(std::memcmp(reader.raw(16).data(), label().uuid.data(), 16) == 0);
}

TEST_CASE("A buffer of any size gets a valid smaller blob, or nothing") {
  const BlobKind kind = GENERATE(BlobKind::kPipeline, BlobKind::kValidation);
  const size_t header_bytes = kind == BlobKind::kPipeline ? 32 : 24;
  Store store;
  for (uint32_t i = 0; i < 4; ++i) add(store, i);
  const Bytes whole = save(store, kind);

  for (size_t size = 0; size <= whole.size(); ++size) {
    CAPTURE(size);
    Bytes buffer(whole.size(), std::byte{0xaa});
    const Store::Saved saved = store.save(label(kind), std::span(buffer).first(size));
    REQUIRE(saved.complete == (size == whole.size()));
    REQUIRE((saved.bytes == 0) == (size < header_bytes));
    REQUIRE(saved.bytes <= size);
    REQUIRE(copy(std::span(buffer).subspan(saved.bytes)) ==
            Bytes(whole.size() - saved.bytes, std::byte{0xaa}));
    if (saved.bytes == 0) continue;

    const BlobHeader header = read_blob_header(std::span(buffer).first(saved.bytes));
    Store loaded;
    REQUIRE(header.status == BlobStatus::kOk);
    REQUIRE(!loaded.load(header).any());
    if (size + 1 == whole.size()) CHECK(loaded.entries().size() == 3);
  }
}

TEST_CASE("A flipped bit costs the entry that it is in, and no other") {
  const Bytes whole = blob_of(3, 4);
  const std::set<Bytes> all = entries_in(whole);
  for (size_t bit = 0; bit < whole.size() * 8; ++bit) {
    CAPTURE(bit);
    Bytes damaged = whole;
    damaged[bit / 8] ^= std::byte(1 << (bit % 8));
    std::vector<Bytes> kept;
    read_entries(read_blob_header(damaged), [&](EntryView e) { kept.push_back(copy(e.bytes())); });
    REQUIRE(kept.size() == (bit / 8 < blob_header_bytes(BlobKind::kPipeline) ? 0 : 3));
    if (bit % 8 == 0) REQUIRE(std::ranges::all_of(kept, [&](auto& e) { return all.contains(e); }));
  }
}

TEST_CASE("A blob that is cut short keeps its whole entries, at any alignment") {
  const Bytes whole = blob_of(0, 3);
  std::vector<size_t> ends;
  read_entries(read_blob_header(whole), [&](EntryView entry) {
    ends.push_back(entry.bytes().data() + entry.bytes().size() - whole.data());
  });
  for (size_t size = blob_header_bytes(BlobKind::kPipeline); size < whole.size(); ++size) {
    Bytes shifted(1 + size % 7);
    shifted.insert(shifted.end(), whole.begin(), whole.begin() + size);
    Store store;
    const BlobDamage damage = store.load(read_blob_header(std::span(shifted).last(size)));
    const size_t intact = std::ranges::count_if(ends, [&](size_t end) { return end <= size; });
    REQUIRE(store.entries().size() == intact);
    REQUIRE(damage.lost_entries == 3 - intact);
  }
}

TEST_CASE("Data that is not ours is told apart") {
  const auto status = [](ByteSpan bytes) { return read_blob_header(bytes).status; };
  const Bytes ours = blob_of(0, 2);
  CHECK(status({}) == BlobStatus::kEmpty);
  CHECK(status(noise(1, 500)) == BlobStatus::kNotABlob);
  CHECK(status(std::span(ours).first(40)) == BlobStatus::kDamagedHeader);

  ByteWriter other;
  other.number<uint32_t>(32).number<uint32_t>(1).number<uint32_t>(0x10005).raw(noise(2, 20));
  CHECK(status(other.bytes()) == BlobStatus::kOtherDriver);

  // The wrapper itself looks like Vulkan's header.
  const Bytes wrapped = other.raw(ours).take();
  CHECK(status(wrapped) == BlobStatus::kWrapped);
  CHECK(read_blob_header(wrapped).wrapper_bytes == 32);
  CHECK(entries_in(wrapped).empty());

  Bytes newer = ours;
  newer[40] = std::byte{2};
  CHECK(status(newer) == BlobStatus::kDamagedHeader);
  newer[blob_header_bytes(BlobKind::kPipeline) - 1] ^= std::byte{1};  // Its seal would be another.
  CHECK(status(newer) == BlobStatus::kNewerFormat);
  CHECK(entries_in(newer).empty());
}

TEST_CASE("Absurd sizes are refused, even under a correct checksum") {
  const Bytes compressed = make_entry(name(0), noise(0, 5000, 2));
  REQUIRE(compressed.size() < 2000);
  REQUIRE(forge(compressed, 44, 5000) == compressed);
  CHECK(!EntryView::check(forge(compressed, 40, UINT32_MAX)));
  CHECK(!EntryView::check(forge(compressed, 44, UINT32_MAX)));
  CHECK(!EntryView::check(forge(compressed, 44, 4999))->payload());

  const Bytes blob = blob_of(0, 1);
  ByteWriter writer;
  writer.raw(std::span(blob).first(48)).number<uint64_t>(UINT64_MAX).seal();
  CHECK(entries_in(writer.raw(std::span(blob).subspan(64)).bytes()).size() == 1);
}

TEST_CASE("Payloads come back as they were, however well they compress") {
  for (const Bytes& payload : {Bytes(), noise(0, 9000), noise(0, 9000, 3), Bytes(1 << 20)}) {
    const Bytes stored = make_entry(name(0), payload);
    const auto view = EntryView::check(stored);
    REQUIRE(view);
    CHECK(view->name() == name(0));
    CHECK(view->payload() == payload);
  }
}

TEST_CASE("Every part of a stage's key changes its entry's key") {
  std::vector<StageKey> keys(10, sample_key());
  keys[1].module_hash.low ^= 1;
  keys[2].stage = VK_SHADER_STAGE_VERTEX_BIT;
  keys[3].entry_point = "main2";
  keys[4].specialization[0].id = 0;
  keys[5].specialization[1].bits |= uint64_t{1} << 63;
  keys[6].specialization.pop_back();
  keys[7].tier = Tier::kAvx512;
  keys[8].robust_buffers = true;
  keys[9].unpadded_buffers = true;
  std::set<Hash128> distinct = {code_entry_name(sample_key(), {9, 9}).key};
  for (const StageKey& key : keys) distinct.insert(code_entry_name(key, kProducer).key);
  CHECK(distinct.size() == keys.size() + 1);
}

TEST_CASE("Code is given only to the compiler and the tier that it was made for") {
  StageBinary binary{.bindings = {{1, 2}}, .code = noise(0, 300), .instruction_bytes = 200};
  binary.info.scratch_bytes = 64;
  const Bytes stored = make_code_entry(sample_key(), kProducer, binary);
  const EntryView view = EntryView::trust(stored);

  const auto read = read_stage_binary(view, code_entry_name(sample_key(), kProducer));
  REQUIRE(read);
  CHECK(serialize(*read) == serialize(binary));

  StageKey other_tier = sample_key();
  other_tier.tier = Tier::kBaseline;
  CHECK(!read_stage_binary(view, code_entry_name(other_tier, kProducer)));
  CHECK(!read_stage_binary(view, code_entry_name(sample_key(), {9, 9})));

  // Another stage's payload, filed under this key.
  StageKey other_stage = sample_key();
  other_stage.entry_point = "other";
  const EntryName wanted = code_entry_name(other_stage, kProducer);
  CHECK(!read_stage_binary(EntryView::trust(make_entry(wanted, *view.payload())), wanted));
}

TEST_CASE("A validation record comes back as it was") {
  const ValidationRecord record{
      Verdict::kTolerated, "why", {{{"main", 1}}, {{"lights", 1, 2, 6, 4}}, {{"push", 16, 8}}}};
  const auto read =
      read_verdict_payload(EntryView::trust(make_verdict_entry({{5, 6}, record}, kProducer)));
  REQUIRE(read);
  CHECK(read->module_hash == Hash128{5, 6});
  CHECK(read->record == record);
}

TEST_CASE("The format-1 fixtures open whole, and are written back byte for byte") {
  const Bytes blob = fixture(GENERATE("pipeline-format-1.bin", "validation-format-1.bin"));
  const BlobHeader header = read_blob_header(blob);
  REQUIRE(header.status == BlobStatus::kOk);
  Store store;
  CHECK(!store.load(header).any());
  Bytes again(store.blob_bytes(header.label.kind));
  store.save(header.label, again);
  CHECK(again == blob);

  std::multiset<std::string> contents;
  for (const EntryView entry : store.entries()) {
    if (const auto code = read_code_payload(entry)) {
      contents.insert(std::string(tier_name(code->stage.tier)) + ' ' + code->stage.entry_point +
                      ' ' + std::to_string(code->stage.stage));
    } else {
      const ValidationRecord record = read_verdict_payload(entry).value().record;
      contents.insert(std::to_string(static_cast<int>(record.verdict)) + " with " +
                      std::to_string(record.reflection.bindings.size()));
    }
  }
  if (header.label.kind == BlobKind::kPipeline) {
    CHECK(contents == std::multiset<std::string>{"baseline main 1", "baseline main 16",
                                                 "avx2 main 1", "avx2 main 16", "avx512 main 1",
                                                 "avx512 main 16"});
  } else {
    CHECK(contents == std::multiset<std::string>{"0 with 1", "1 with 0", "2 with 0"});
  }
}
