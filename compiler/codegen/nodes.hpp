// Emits each node that is not control flow.
#pragma once

#include "compiler/codegen/memory/variables.hpp"
#include "compiler/codegen/texels/texel_calls.hpp"

namespace scoria::compiler::codegen {

class Nodes {
 public:
  explicit Nodes(Emitter& emitter)
      : emitter_(emitter), lanes_(emitter.lanes), variables_(emitter), texels_(emitter) {}

  // Comes before every node, those of control flow too.
  void prepare_for(const ir::Node& node) { texels_.finish_reads_for(node); }
  void emit(const ir::Node& node);

 private:
  bool is_sure_load_of_constants(const ir::Node& node) const;
  bool is_same_for_all_turns(const ir::Node& node) const;
  void emit_pure(const ir::Node& node);
  Value* compute(const ir::Node& node);
  Value* interpolate(const ir::Node& node);
  Values call_matrix_routine(const ir::Node& node);
  void call_ray_routine(const ir::Node& node);
  void call_geometry(const ir::Node& node);

  Emitter& emitter_;
  Lanes& lanes_;
  Variables variables_;
  TexelCalls texels_;
  Value* interpolation_request_ = nullptr;
  Value* matrix_request_ = nullptr;
};

}  // namespace scoria::compiler::codegen
