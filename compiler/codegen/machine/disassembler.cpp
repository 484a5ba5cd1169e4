#include "compiler/codegen/machine/disassembler.hpp"

#include <llvm-c/Disassembler.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "compiler/codegen/machine/target.hpp"

namespace scoria::compiler::codegen {

std::string disassemble(std::span<const std::byte> instructions, Tier tier) {
  initialize_llvm();
  const std::unique_ptr<void, decltype(&LLVMDisasmDispose)> disassembler(
      LLVMCreateDisasm(target_of(tier).triple, nullptr, 0, nullptr, nullptr), LLVMDisasmDispose);
  if (is_x86(tier))
    LLVMSetDisasmOptions(disassembler.get(), LLVMDisassembler_Option_AsmPrinterVariant);
  LLVMSetDisasmOptions(disassembler.get(), LLVMDisassembler_Option_PrintImmHex);
  std::string text;
  for (size_t offset = 0; offset < instructions.size();) {
    auto* bytes = reinterpret_cast<uint8_t*>(const_cast<std::byte*>(&instructions[offset]));
    char instruction[256];
    const size_t length =
        LLVMDisasmInstruction(disassembler.get(), bytes, instructions.size() - offset, offset,
                              instruction, sizeof instruction);
    char address[32];
    std::snprintf(address, sizeof address, "%6zx:", offset);
    text.append(address).append(length != 0 ? instruction : "\t(invalid)").append("\n");
    offset += std::max<size_t>(length, is_x86(tier) ? 1 : 4);
  }
  return text;
}

}  // namespace scoria::compiler::codegen
