// Kernels that call back into the driver.
#include "common/arithmetic.hpp"
#include "compiler/interpreter/machine.hpp"

namespace scoria::compiler::interpreter {
namespace {

// The addresses of an image's descriptor and a sampler's.
struct Handles {
  const ImageDescriptor* image;
  const ImageDescriptor* sampler;

  bool operator==(const Handles&) const = default;
};

class TexelStep {
 public:
  explicit TexelStep(Step step)
      : step_(step),
        call_(step.number<ir::TexelCall>()),
        first_result_(kFirstOperand + std::popcount(call_.registers)) {}

  // Lanes that each have an image of their own are served one image at a time.
  void run_by_lane() {
    for (const Runner runner : step_.runners()) {
      for (uint32_t k = first_result_; k < step_.places(); ++k) {
        step_[k].fill(runner, [](uint32_t) { return 0U; });
      }
      for (LaneMask left = step_[kMask].bits(runner); left != 0;) {
        const Handles first = handles(runner, std::countr_zero(left));
        LaneMask served = 0;
        for_each_bit(left,
                     [&](uint32_t i) { served |= LaneMask{handles(runner, i) == first} << i; });
        write_request(runner, requests_[0], served);
        call(first, 1);
        for (uint32_t k = first_result_; k < step_.places(); ++k) {
          const Register& texel = requests_[0].texel[k - first_result_];
          for_each_bit(served, [&](uint32_t i) { step_[k].set_lane(runner, i, texel.u[i]); });
        }
        left ^= served;
      }
    }
  }

  // Batches that have the same image share a call.
  void run_by_batch() {
    const std::span<const Runner> runners = step_.runners();
    for (uint32_t first = 0, end = 0; first < runners.size(); first = end) {
      const Handles common = handles(runners[first], 0);
      for (; end < runners.size() && handles(runners[end], 0) == common; ++end) {
        write_request(runners[end], requests_[end], step_[kMask].bits(runners[end]));
      }
      call(common, (1U << end) - (1U << first));
    }
    for (uint32_t k = first_result_; k < step_.places(); ++k) {
      for (uint32_t i = 0; i < runners.size(); ++i) {
        std::memcpy(step_[k].address(runners[i]), &requests_[i].texel[k - first_result_],
                    sizeof(Register));
      }
    }
  }

 private:
  static constexpr uint32_t kMask = 2;
  static constexpr uint32_t kFirstOperand = 3;

  Handles handles(Runner runner, uint32_t lane) const {
    return {step_[0].lane<const ImageDescriptor*>(runner, lane),
            step_[1].lane<const ImageDescriptor*>(runner, lane)};
  }

  void write_request(Runner runner, TexelRequest& request, LaneMask mask) const {
    uint32_t place = kFirstOperand;
    for_each_bit(call_.registers, [&](uint32_t index) {
      std::memcpy(reinterpret_cast<Register*>(&request) + index, step_[place++].address(runner),
                  sizeof(Register));
    });
    request.mask = mask;
  }

  void call(Handles handles, uint32_t which) {
    const Texture& texture = *handles.image->texture;
    const Sampler* sampler = nullptr;
    TexelRoutine routine = nullptr;
    switch (call_.action) {
      case ir::TexelAction::kFetch: routine = texture.fetch; break;
      case ir::TexelAction::kWrite: routine = texture.write; break;
      case ir::TexelAction::kLocate: routine = texture.locate; break;
      case ir::TexelAction::kFindAbsent:
        sampler = handles.sampler->sampler;
        routine = texture.find_absent;
        break;
      case ir::TexelAction::kSample:
        sampler = handles.sampler->sampler;
        routine = texture.sample_routines[sampler->routine_row + call_.variant];
    }
    routine(&texture, sampler, requests_, which, call_.operands);
  }

  Step step_;
  ir::TexelCall call_;
  uint32_t first_result_;
  TexelRequest requests_[kMaxBatches];
};

void texels_by_batch(Step step) { TexelStep(step).run_by_batch(); }
void texels_by_lane(Step step) { TexelStep(step).run_by_lane(); }

void interpolate(Step step) {
  for (const Runner runner : step.runners()) {
    InterpolationRequest request;
    for (uint32_t i = 0; i < 2; ++i) {
      std::memcpy(&request.operand[i], step[1 + i].address(runner), sizeof(Register));
    }
    GraphicsBatch& batch = step.machine().batch(runner);
    batch.interpolate(&batch, step.number(), InterpolateAt{step.number(1)}, &request);
    std::memcpy(step[0].address(runner), &request.result, sizeof(Register));
  }
}

void call_matrix_routine(Step step) {
  const auto& batch = *static_cast<const ComputeBatch*>(step.machine().first_batch);
  const uint32_t first_result = 2 + step.number(1);
  for (const Runner runner : step.runners()) {
    MatrixRequest request;
    for (uint32_t i = 2; i < first_result; ++i) {
      std::memcpy(&request.operands[i - 2], step[i].address(runner), sizeof(Register));
    }
    batch.matrix_routines[step.number()](&request, step[0].lane<std::byte*>(runner, 0),
                                         step[1].lane<uint32_t>(runner, 0));
    for (uint32_t i = first_result; i < step.places(); ++i) {
      std::memcpy(step[i].address(runner), &request.result[i - first_result], sizeof(Register));
    }
  }
}

void call_ray_routine(Step step) {
  const Machine& machine = step.machine();
  const RayRoutine* routines =
      has_workgroups(reinterpret_cast<const ProgramHeader*>(machine.program)->stage)
          ? static_cast<const ComputeBatch*>(machine.first_batch)->ray_routines
          : static_cast<const GraphicsBatch*>(machine.first_batch)->ray_routines;
  RayRequest requests[kMaxBatches];
  uint32_t which = 0;
  for (const Runner runner : step.runners()) {
    auto* array = reinterpret_cast<Register*>(Operand(machine, step.number()).address(runner));
    const LaneMask lanes = step[1].bits(runner);
    if (lanes == 0) continue;
    requests[runner.index % kMaxBatches] = {array + step[0].lane<uint32_t>(runner, 0), lanes};
    which |= 1U << runner.index % kMaxBatches;
  }
  routines[step.number(1)](machine.first_batch, requests, which);
}

template <auto kCallback>
void call_geometry(Step step) {
  const Runner runner = step.runners()[0];
  GraphicsBatch& batch = step.machine().batch(runner);
  (batch.*kCallback)(&batch, step[0].bits(runner), step.number());
}

}  // namespace

void add_call_kernels(Kernels& kernels) {
  kernels.add<texels_by_batch>(kernel_id(Action::kTexelsByBatch));
  kernels.add<texels_by_lane>(kernel_id(Action::kTexelsByLane));
  kernels.add<call_matrix_routine>(kernel_id(Action::kMatrix));
  kernels.add<call_ray_routine>(kernel_id(Action::kRayCall));
  kernels.add<interpolate>(kernel_id(Action::kInterpolate));
  kernels.add<call_geometry<&GraphicsBatch::emit_vertex>>(kernel_id(Action::kEmitVertex));
  kernels.add<call_geometry<&GraphicsBatch::end_primitive>>(kernel_id(Action::kEndPrimitive));
}

}  // namespace scoria::compiler::interpreter
