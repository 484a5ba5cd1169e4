#include "compiler/codegen/machine/linker.hpp"

#include <elf.h>

#include <cstring>
#include <optional>

#include "common/arithmetic.hpp"
#include "compiler/codegen/machine/relocations.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

class Linker {
 public:
  Linker(std::span<const std::byte> object, std::vector<std::byte>& code)
      : object_(object), code_(code) {
    const auto header = read<Elf64_Ehdr>(0);
    for (size_t i = 0; i < header.e_shnum; ++i)
      sections_.push_back(read<Elf64_Shdr>(header.e_shoff, i));
    places_.resize(sections_.size());
  }

  void place_sections(bool executable) {
    for (size_t i = 0; i < sections_.size(); ++i) {
      const Elf64_Shdr& section = sections_[i];
      if (section.sh_type != SHT_PROGBITS || (section.sh_flags & SHF_ALLOC) == 0) continue;
      if (((section.sh_flags & SHF_EXECINSTR) != 0) != executable) continue;
      code_.resize(align_up(code_.size(), std::max<size_t>(section.sh_addralign, 1)));
      places_[i] = code_.size();
      const auto contents = object_.subspan(section.sh_offset, section.sh_size);
      code_.insert(code_.end(), contents.begin(), contents.end());
    }
  }

  void relocate() {
    for (const Elf64_Shdr& section : sections_) {
      if (section.sh_type != SHT_RELA || !places_[section.sh_info]) continue;
      for (size_t i = 0; i < section.sh_size / sizeof(Elf64_Rela); ++i) {
        apply(read<Elf64_Rela>(section.sh_offset, i), sections_[section.sh_link],
              *places_[section.sh_info]);
      }
    }
  }

 private:
  template <class T>
  T read(size_t offset, size_t index = 0) const {
    T value;
    std::memcpy(&value, object_.data() + offset + index * sizeof value, sizeof value);
    return value;
  }

  void apply(const Elf64_Rela& relocation, const Elf64_Shdr& symbols, size_t section_place) {
    const auto symbol = read<Elf64_Sym>(symbols.sh_offset, ELF64_R_SYM(relocation.r_info));
    if (symbol.st_shndx >= places_.size() || !places_[symbol.st_shndx]) {
      const std::byte* name = &object_[sections_[symbols.sh_link].sh_offset + symbol.st_name];
      reject(std::string("the generated code needs the symbol ") +
             reinterpret_cast<const char*>(name));
    }
    apply_relocation(ELF64_R_TYPE(relocation.r_info), code_, section_place + relocation.r_offset,
                     *places_[symbol.st_shndx] + symbol.st_value + relocation.r_addend);
  }

  std::span<const std::byte> object_;
  std::vector<std::byte>& code_;
  std::vector<Elf64_Shdr> sections_;
  std::vector<std::optional<size_t>> places_;  // Of each section in the code.
};

}  // namespace

void link(std::span<const std::byte> object, StageBinary& binary) {
  Linker linker(object, binary.code);
  linker.place_sections(true);
  binary.instruction_bytes = static_cast<uint32_t>(binary.code.size());
  linker.place_sections(false);
  linker.relocate();
}

}  // namespace scoria::compiler::codegen
