// `scoria cache`, run as a user would.
#include <filesystem>
#include <nlohmann/json.hpp>

#include "bench/harness/process.hpp"
#include "cache/cache_folder.hpp"
#include "cache/code_entry.hpp"
#include "cache/disk_cache.hpp"
#include "cache/files.hpp"
#include "cache/verdict_entry.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"
#include "tests/cache/modules.hpp"
#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using harness::ProcessResult;
using harness::TemporaryFolder;
using Json = nlohmann::json;
namespace fs = std::filesystem;

namespace {

ProcessResult run(std::vector<std::string> arguments, const std::string& disk_cache = "off") {
  arguments.insert(arguments.begin(), {COMMAND, "cache"});
  return harness::run_process(arguments, {"SCORIA_CACHE=" + disk_cache});
}

std::string succeed(const std::vector<std::string>& arguments) {
  const ProcessResult result = run(arguments);
  CAPTURE(result.err);
  REQUIRE(result.status == 0);
  return result.out;
}

void check_has(const std::string& text, const std::string& part) {
  CAPTURE(text, part);
  CHECK(text.find(part) != std::string::npos);
}

void check_fails(const std::vector<std::string>& arguments, const std::string& cause) {
  const ProcessResult result = run(arguments);
  CHECK(result.status == 1);
  check_has(result.err, cause);
}

Json info(const std::string& path) { return Json::parse(succeed({"info", "--json", path})); }

// The code is `xor eax, eax; ret`.
Bytes code(uint64_t module, Tier tier = Tier::kAvx2, Hash128 by = compiler::compiler_identity()) {
  return make_code_entry({{module, 0}, VK_SHADER_STAGE_VERTEX_BIT, "main", {}, tier}, by,
                         {.code = samples::copy(bytes_of("\x31\xc0\xc3")), .instruction_bytes = 3});
}

Bytes verdict(uint64_t module) {
  const Reflection reflection{{}, {{"lights", 1, 2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 4}}};
  return make_verdict_entry({{module, 0}, {Verdict::kTolerated, "a \"rule\" \xff", reflection}},
                            validator::validator_identity());
}

Bytes blob(const std::vector<Bytes>& entries) {
  Store store;
  for (const Bytes& entry : entries) store.insert(EntryView::trust(entry));
  const BlobKind kind = blob_kind_of(EntryView::trust(entries.at(0)));
  Bytes bytes(store.blob_bytes(kind));
  store.save({kind, make_uuid(kind == BlobKind::kPipeline ? compiler::compiler_identity()
                                                          : validator::validator_identity())},
             bytes);
  return bytes;
}

Bytes contents(const std::string& path) {
  return samples::copy(std::as_bytes(std::span<const uint8_t>(harness::read_file(path))));
}

struct Workspace : TemporaryFolder {
  std::string file(const std::string& name, ByteSpan bytes) const {
    REQUIRE(!replace_file(*this / name, bytes));
    return *this / name;
  }
  std::string folder(const std::string& name, const std::vector<Bytes>& entries) const {
    const DiskCache disk(*this / name, UINT64_MAX);
    for (const Bytes& entry : entries) REQUIRE(disk.insert(EntryView::trust(entry)));
    return *this / name;
  }
};

}  // namespace

TEST_CASE("info and list describe blobs and folders alike") {
  const Workspace work;
  const std::vector<Bytes> entries = {code(1), code(1, Tier::kAvx512),
                                      code(2, Tier::kAvx2, {9, 9})};
  for (const auto& path : {work.file("a b.bin", blob(entries)), work.folder("f", entries)}) {
    const Json summary = info(path);
    CHECK(summary["entries"] == 3);
    CHECK(summary["code"] == Json{{"avx2", 2}, {"avx512", 1}});
    CHECK(summary["other_builds"] == 1);
    check_has(succeed({"info", path}), "2 avx2, 1 avx512");

    const Json listed = Json::parse(succeed({"list", "--json", path}))["entries"];
    REQUIRE(listed.size() == 3);
    CHECK(listed[0]["key"] < listed[1]["key"]);
    CHECK(listed[0]["stage"] == "vertex");
    check_has(succeed({"list", path}), listed[2]["key"]);
  }
  check_has(run({"info"}, work / "f").out, "cache folder");
  check_fails({"info"}, "the disk cache is off");
  CHECK(Json::parse(
            succeed({"list", "--json", work.folder("v", {verdict(1)})}))["entries"][0]["message"] ==
        "a \"rule\" \xef\xbf\xbd");
}

TEST_CASE("show prints disassembly, a record, or GLSL") {
  const Workspace work;
  const std::string folder = work.folder("f", {code(1), verdict(2)});
  const std::string key = to_hex(EntryView::trust(code(1)).name().key);
  const std::string shown = succeed({"show", folder, key.substr(0, 8)});
  check_has(shown, "xor");
  CHECK(shown.find("tolerated") == std::string::npos);
  check_has(succeed({"show", folder, "0000000000000002"}),
            "set 1, binding 2: uniform buffer lights[4]");
  check_fails({"show", folder, "xyz"}, "no entry whose key or module starts with xyz");

  const harness::Spirv valid = samples::valid_module(41);
  const std::string glsl = succeed({"show", work.file("a.spv", std::as_bytes(std::span(valid)))});
  check_has(glsl, "value = 41u;");
  CHECK(!harness::compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, glsl).empty());
  const harness::Spirv rejected = samples::rejected_module();
  check_fails({"show", work.file("b.spv", std::as_bytes(std::span(rejected)))}, "IAdd");
}

TEST_CASE("verify finds damage, and prune removes it") {
  const Workspace work;
  Bytes bytes = blob({code(1), code(2), code(3)});
  succeed({"verify", work.file("a", bytes), work.folder("f", {code(1), code(2), code(3)})});
  bytes[200] ^= std::byte{1};
  fs::resize_file(entry_path(work / "f", EntryView::trust(code(2)).name()), 100);
  for (const std::string& path : {work.file("a", bytes), work / "f"}) {
    check_fails({"verify", path}, "damaged");
    const Json report = Json::parse(run({"verify", "--json", path}).out);
    CHECK(report["ok"] == false);
    CHECK(report["intact"] == 2);
    CHECK(report["damaged"] == 1);
    check_has(succeed({"prune", path}), "removed 1 entry, leaving 2");
    succeed({"verify", path});
  }
}

TEST_CASE("merge writes the union in any order, and may replace an input") {
  const Workspace work;
  const Bytes foreign = code(3, Tier::kBaseline, {9, 9});
  const std::string a = work.file("a", blob({code(1), code(2)}));
  const std::string b = work.file("b", blob({code(2), code(2, Tier::kAvx512), foreign}));
  const Bytes expected = blob({code(1), code(2), code(2, Tier::kAvx512), foreign});
  succeed({"merge", "-o", work / "out", b, a, b});
  CHECK(contents(work / "out") == expected);

  fs::permissions(a, fs::perms(0640));
  fs::create_symlink(a, work / "link");
  succeed({"merge", "-o", work / "link", a, b});
  CHECK(contents(a) == expected);
  CHECK(fs::status(a).permissions() == fs::perms(0640));
  CHECK(std::distance(fs::directory_iterator(work.path()), {}) == 4);
}

TEST_CASE("merge goes between blobs and folders") {
  const Workspace work;
  const std::string verdicts = work.file("v", blob({verdict(2)}));
  const std::string code_blob = work.file("c", blob({code(2)}));
  succeed({"merge", "-o", work / "new/", work.folder("f", {code(1), verdict(1)}), verdicts});
  succeed({"merge", "-o", work / "new", code_blob});
  CHECK(DiskCache(work / "new", 0).find(EntryView::trust(code(2)).name()) == code(2));

  check_has(succeed({"merge", "-o", work / "p.bin", work / "new"}), "left out 2 entries");
  CHECK(contents(work / "p.bin") == blob({code(1), code(2)}));
  succeed({"merge", "--kind", "validation", "-o", work / "all", work / "new"});
  CHECK(contents(work / "all") == blob({verdict(1), verdict(2)}));

  check_fails({"merge", "-o", work / "x", code_blob, verdicts}, "it is a validation cache");
  check_fails({"merge", "-o", work / "x", work.path()}, "not a cache folder");
  check_fails({"merge", "-o", work / "none/x.bin", code_blob}, "cannot write");
  CHECK(!fs::exists(work / "x"));
}

TEST_CASE("prune keeps what the options say") {
  const Workspace work;
  const std::vector<Bytes> entries = {code(1), code(2), code(3), code(1, Tier::kAvx512),
                                      code(1, Tier::kAvx2, {9, 9})};
  for (const auto& path : {work.file("a", blob(entries)), work.folder("f", entries)}) {
    check_has(succeed({"prune", "--dry-run", path}), "would remove 1 entry");
    succeed({"prune", "--keep-other-builds", "--keep-tier", "baseline,AVX-2", path});
    CHECK(info(path)["code"] == Json{{"avx2", 4}});
    succeed({"prune", path});
    CHECK(info(path)["entries"] == 3);
  }
  succeed({"prune", "--max-size", std::to_string(fs::file_size(work / "a") - 1), work / "a"});
  CHECK(info(work / "a")["entries"] == 2);
  CHECK(run({"prune", "--max-size", "-1", work / "a"}).status == 2);

  const auto path_of = [&](uint64_t module) {
    return entry_path(work / "f", EntryView::trust(code(module)).name());
  };
  succeed({"prune", "--max-size", "8KiB", work / "f"});
  CHECK(!fs::exists(path_of(1)));
  fs::remove_all(work / "f/uses");  // As in a folder of the first release.
  fs::last_write_time(path_of(3), fs::file_time_type::clock::now() - std::chrono::days(8));
  CHECK(run({"prune", "--older-than", "soon", work / "f"}).status == 2);
  succeed({"prune", "--older-than", "2 Weeks", "--max-size", "1.5G", work / "f"});
  CHECK(fs::exists(path_of(3)));
  check_has(succeed({"prune", "-n", "--older-than", "36h", work / "f"}), "would remove 1 entry");
  succeed({"prune", "--older-than", "7", work / "f"});
  CHECK(fs::exists(path_of(2)));
  CHECK(!fs::exists(path_of(3)));
}

TEST_CASE("Every command says what a file that it cannot read is, and changes nothing") {
  const Workspace work;
  const Bytes good = blob({code(1)});
  Bytes newer = good;
  newer[40] = std::byte{2};
  const Bytes flipped = newer;
  newer[56] ^= std::byte{1};  // Its seal would be another.
  ByteWriter other;
  other.number<uint32_t>(32).number<uint32_t>(1).number<uint32_t>(0x10005).raw(Bytes(20));
  const std::pair<Bytes, const char*> cases[] = {
      {{}, "the file is empty"},
      {other.take(), "another driver (vendor ID 0x10005)"},
      {ByteWriter().text("GAME").raw(good).take(), "application's own header of 8 bytes"},
      {newer, "newer format (2)"},
      {flipped, "header is damaged"},
      {samples::copy(std::span(good).first(50)), "header is damaged or cut short"},
      {samples::copy(bytes_of("PK\3\4")), "unpack it first"},
      {samples::copy(bytes_of("hello\n")), "not a pipeline cache or a validation cache"}};
  const std::string out = work.file("out", good);
  for (const auto& [bytes, cause] : cases) {
    const std::string path = work.file("in", bytes);
    for (const char* command : {"info", "list", "show", "verify", "prune"}) {
      check_fails({command, path}, cause);
    }
    check_fails({"merge", "-o", out, out, path}, cause);
    check_has(Json::parse(run({"info", "--json", path}).out)["error"], cause);
    CHECK(contents(path) == bytes);
    CHECK(contents(out) == good);
  }
  check_fails({"list", work / "missing"}, "No such file");
  CHECK(run({"merge", out}).status == 2);
}

TEST_CASE("The command reads the format-1 fixtures, whichever build made them") {
  const std::string pipeline = FIXTURES "pipeline-format-1.bin";
  const std::string validation = FIXTURES "validation-format-1.bin";
  succeed({"verify", pipeline, validation});
  CHECK(info(pipeline)["code"] == Json{{"baseline", 2}, {"avx2", 2}, {"avx512", 2}});
  CHECK(info(validation)["verdicts"] == Json{{"valid", 1}, {"tolerated", 1}, {"rejected", 1}});
  check_has(succeed({"show", pipeline}), "ret");
}
