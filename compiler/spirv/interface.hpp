// A stage's inputs and outputs.
//
// Most are private variables, filled from the batch at the start or copied to it at the end, which
// makes any indexing work and costs nothing once they are promoted. Those of a patch or a mesh are
// shared between invocations, and stay in its memory.
#pragma once

#include <map>
#include <unordered_set>

#include "common/abi/shader_abi.hpp"
#include "compiler/spirv/pointer.hpp"
#include "compiler/spirv/ports.hpp"

namespace scoria::compiler::spirv {

class Interface {
 public:
  explicit Interface(Context& context) : context_(context) {}

  void declare(Id id);  // Ignores other kinds of variable.
  bool declares(Id id) const { return declared_.contains(id); }

  // A mesh's primitives count as vertices here.
  bool is_array_of_vertices(const Pointer& pointer);
  uint32_t most_vertices() const;
  Scalars load(const Pointer& pointer);
  void store(const Pointer& pointer, const Scalars& scalars);
  Scalars interpolate(const Pointer& pointer, InterpolateAt at, Scalar first, Scalar second);

  void write_outputs(uint32_t stream);
  void finish();

 private:
  enum class Home : uint8_t { kPrivate, kControlPoints, kPatch, kMesh };

  struct Variable {
    const Type* type = nullptr;
    bool is_output = false;
    Home home = Home::kPrivate;
    std::vector<Port> ports;             // Of one vertex.
    std::optional<uint32_t> slot_table;  // The ports' slots, for indices that are not constant.

    ir::Space space() const {
      return home == Home::kMesh ? ir::Space::kShared
             : is_output         ? ir::Space::kPatch
                                 : ir::Space::kDriver;
    }
  };

  Variable& variable_of(const Pointer& pointer);
  void read_inputs(uint32_t number, const Variable& variable, bool has_vertices);
  void note_reach(const Pointer& pointer, const Variable& variable, SlotSet& slots);
  Scalar slot_at(Variable& variable, Scalar index);
  Scalars location(Variable& variable, const Pointer& pointer, uint32_t scalar, uint32_t word);
  void declare_task_payload(const Instruction& instruction);
  const Port& model_port(const Variable& variable, const Pointer& pointer, uint32_t scalar) const;

  Context& context_;
  std::unordered_set<Id> declared_;
  std::map<uint32_t, Variable> variables_;  // By the number of the IR variable.
};

}  // namespace scoria::compiler::spirv
