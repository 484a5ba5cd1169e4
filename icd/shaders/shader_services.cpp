#include "icd/shaders/shader_services.hpp"

#include "icd/device.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/stages/compile_queue.hpp"

namespace scoria::icd {

ShaderServices::ShaderServices(Device& device)
    : state_(std::make_unique<State>(device.settings())) {
  if (device.settings().print_statistics) statistics().wanted = true;
}

ShaderServices::~ShaderServices() {
  settle_requests(state_->home.get());
  state_->home->disk.write_uses();
  statistics().print();
}

void ShaderServices::tend_disk_cache() const { state_->home->disk.write_uses_if_due(); }

}  // namespace scoria::icd
