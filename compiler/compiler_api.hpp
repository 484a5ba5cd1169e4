// The interface of the compiler module, libscoria_compiler.so, which is opened at the first miss.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "common/abi/stage_binary.hpp"
#include "common/abi/stage_key.hpp"
#include "common/hash.hpp"

namespace scoria::compiler {

enum class Status : uint8_t {
  kSuccess,
  kRejected,  // Malformed, unsupported or past a limit; the message says which.
  kOutOfMemory,
};

// Which listings to make. They never change the code.
struct Listings {
  bool ir = false;
  bool llvm = false;
  bool assembly = false;
};

enum Phase : uint8_t { kTranslate, kOptimize, kDraft, kWiden, kMakeCode, kPhaseCount };
using PhaseTimes = std::array<uint64_t, kPhaseCount>;

struct Compilation {
  Status status = Status::kRejected;
  std::string message;
  StageBinary binary;
  PhaseTimes phase_ns = {};
  std::string ir;
  std::string llvm;
  std::string assembly;
};

// Every function may be called from many threads at once, and none throws.
struct CompilerApi {
  // Must equal the caller's compiler_identity(), or the module is from another build.
  Hash128 identity;
  // Equal arguments give equal bytes, on any host.
  Compilation (*compile)(std::span<const uint32_t> spirv, const StageKey& key, Listings listings);
  std::string (*disassemble)(std::span<const std::byte> instructions, Tier tier);
};

// A hash of the sources and the LLVM version that shape code. The build makes it, in the small
// library scoria_compiler_identity, so that asking does not load the module.
Hash128 compiler_identity();

}  // namespace scoria::compiler

// The module's only exported symbol.
extern "C" const scoria::compiler::CompilerApi* scoria_compiler_api();
