// Leaves at an awkward moment, with status 42. Usage: exiting MOMENT WAY.
//
// MOMENT: idle, running (a shader that never ends), loading (the compiler) or compiling.
// WAY: return, thread (exit() on another thread), dlclose (of the loader), or fork.
#include <sys/wait.h>

#include <atomic>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "tests/guest/hosts/jobs.hpp"

using namespace host;

namespace {

constexpr int kStatus = 42;
constexpr unsigned kHangSeconds = 120;

// Global, so that they are never out of reach.
Gpu* gpu;
ComputeJob* endless_job;
std::atomic<uint32_t> compilations;
bool is_compiling;

void wait_for_compilations(uint32_t count) {
  const uint32_t goal = compilations + count;
  while (is_compiling && compilations < goal) usleep(1000);
}

void start_endless_job() {
  endless_job = new ComputeJob(*gpu, 1);
  endless_job->data->held = 1;
  EXPECT_SUCCESS(endless_job->submit(0));
  while (endless_job->data->started == 0) usleep(1000);
}

void start_compiling() {
  // Straight to the driver, so that the thread outlives the loader.
#define BYPASS_LOADER(name)                                  \
  if (auto direct = vkGetDeviceProcAddr(gpu->device, #name)) \
    name = reinterpret_cast<PFN_##name>(direct);
  BYPASS_LOADER(vkCreateShaderModule)
  BYPASS_LOADER(vkDestroyShaderModule)
  BYPASS_LOADER(vkCreateComputePipelines)
  BYPASS_LOADER(vkDestroyPipeline)
  is_compiling = true;
  std::thread([] {
    for (Objects objects(gpu->device);; objects.clear(), ++compilations) {
      ComputeJob::compile(objects, *gpu, 2 + compilations);
    }
  }).detach();
}

// The child leaves as a program with global objects would, through their destructors.
void fork_and_exit(bool has_submitted) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(kHangSeconds);
    is_compiling = false;
    EXPECT(vkDeviceWaitIdle(gpu->device) == (has_submitted ? VK_ERROR_DEVICE_LOST : VK_SUCCESS));
    EXPECT(endless_job == nullptr || endless_job->wait() == VK_ERROR_DEVICE_LOST);
    delete endless_job;
    delete gpu;
    std::exit(kStatus);
  }
  int status = 0;
  EXPECT(waitpid(child, &status, 0) == child);
  EXPECT(WIFEXITED(status) && WEXITSTATUS(status) == kStatus);
}

}  // namespace

int main(int count, char** arguments) {
  EXPECT(count == 3);
  const std::string_view moment = arguments[1];
  const std::string_view way = arguments[2];
  alarm(kHangSeconds);
  // Registered first, so it runs last: the driver must still compile after any static destructor.
  std::atexit([] { wait_for_compilations(3); });

  void* loader = open_loader();
  gpu = new Gpu;
  const bool has_submitted = moment == "idle" || moment == "running";
  if (has_submitted) compute_and_draw(*gpu);
  if (moment == "running") start_endless_job();
  if (!has_submitted) start_compiling();
  if (moment == "compiling") wait_for_compilations(1);

  if (way == "thread") std::thread([] { std::exit(kStatus); }).join();
  if (way == "fork") fork_and_exit(has_submitted);
  if (way == "dlclose") {
    dlclose(loader);
    EXPECT(dlopen("libvulkan.so.1", RTLD_NOW | RTLD_NOLOAD) == nullptr);
  }
  return kStatus;
}
