// Calls of the routines that an image's descriptor names. Reads share a call where they can.
#pragma once

#include "compiler/codegen/emitter.hpp"
#include "compiler/passes/passes.hpp"

namespace scoria::compiler::codegen {

class TexelCalls {
 public:
  explicit TexelCalls(Emitter& emitter) : emitter_(emitter), lanes_(emitter.lanes) {}

  // For a ReadTexel or a WriteTexel. A read's results may have to wait for finish_reads_for().
  void emit(const ir::Node& node);
  // Makes the calls that must come before the node.
  void finish_reads_for(const ir::Node& node);

 private:
  // A read whose requests are written, and that waits to share a call.
  struct PooledRead {
    const ir::Node* node;
    Values handles;
  };

  bool pool_read(const ir::Node& node);
  bool needs_pooled_reads(const ir::Node& node) const;
  void call_for_like_reads(std::span<const PooledRead> reads);
  Value* pooled_requests(uint32_t index);
  Value* own_request(uint32_t read);
  void write_request(const ir::Node& node, Value* request, Value* lane_bits);
  Values call_at_once(const ir::Node& node);
  Values call_at_once(const ir::Node& node, llvm::ArrayRef<Value*> handles, Value* lane_bits);

  Emitter& emitter_;
  Lanes& lanes_;
  std::vector<PooledRead> pooled_reads_;
  std::array<Value*, passes::kMaxReadsInGroup> pooled_requests_ = {};
  Value* request_ = nullptr;
};

}  // namespace scoria::compiler::codegen
