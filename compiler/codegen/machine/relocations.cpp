#include "compiler/codegen/machine/relocations.hpp"

#include <elf.h>

#include <cstring>
#include <string>

#include "common/abi/stage_binary.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

constexpr size_t kAddressPageBytes = 4096;  // Those of ADRP, whatever the system's are.

size_t page_of(size_t offset) { return (kCodeOffsetInPage + offset) / kAddressPageBytes; }

uint32_t offset_in_page(size_t target, uint32_t access_bytes) {
  return (kCodeOffsetInPage + target) % kAddressPageBytes / access_bytes << 10;
}

// The architectures have no type's number in common.
uint32_t field_of(uint32_t type, size_t place, size_t target) {
  switch (type) {
    case R_X86_64_PC32: return static_cast<uint32_t>(target - place);
    case R_AARCH64_ADR_PREL_PG_HI21: {
      const auto pages = static_cast<uint32_t>(page_of(target) - page_of(place));
      return (pages & 3) << 29 | (pages >> 2 & 0x7ffff) << 5;
    }
    case R_AARCH64_ADD_ABS_LO12_NC:
    case R_AARCH64_LDST8_ABS_LO12_NC: return offset_in_page(target, 1);
    case R_AARCH64_LDST16_ABS_LO12_NC: return offset_in_page(target, 2);
    case R_AARCH64_LDST32_ABS_LO12_NC: return offset_in_page(target, 4);
    case R_AARCH64_LDST64_ABS_LO12_NC: return offset_in_page(target, 8);
    case R_AARCH64_LDST128_ABS_LO12_NC: return offset_in_page(target, 16);
    default: reject("the generated code has a relocation of type " + std::to_string(type));
  }
}

}  // namespace

void apply_relocation(uint32_t type, std::span<std::byte> code, size_t place, size_t target) {
  uint32_t word = 0;
  std::memcpy(&word, &code[place], sizeof word);
  word |= field_of(type, place, target);
  std::memcpy(&code[place], &word, sizeof word);
}

}  // namespace scoria::compiler::codegen
