// The descriptors themselves: who owns them, and which are refused.
#include <sys/eventfd.h>
#include <sys/mman.h>

#include <filesystem>

#include "tests/sharing/sharing.hpp"

namespace {

constexpr VkDeviceSize kBytes = 8192;
constexpr VkResult kInvalid = VK_ERROR_INVALID_EXTERNAL_HANDLE;

size_t count_open_files() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

int file_with_bytes_of(int original, int copy) {
  std::vector<char> bytes(2 * kBytes);
  const ssize_t size = pread(original, bytes.data(), bytes.size(), 0);
  REQUIRE(write(copy, bytes.data(), size) == size);
  return copy;
}

}  // namespace

TEST_CASE("opaque files are the only handles of fences and semaphores") {
  SharingDevice device;
  const auto fence_features = [&](VkExternalFenceHandleTypeFlagBits type) {
    const VkPhysicalDeviceExternalFenceInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr, type};
    VkExternalFenceProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
    vkGetPhysicalDeviceExternalFenceProperties(device.physical_device(), &info, &answer);
    return answer.externalFenceFeatures;
  };
  CHECK(fence_features(kOpaqueFence) ==
        (VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT));
  CHECK(fence_features(VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) == 0);

  const VkPhysicalDeviceExternalSemaphoreInfo info = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, nullptr,
      VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
  VkExternalSemaphoreProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
  vkGetPhysicalDeviceExternalSemaphoreProperties(device.physical_device(), &info, &answer);
  CHECK(answer.externalSemaphoreFeatures == 0);
}

TEST_CASE("a file that Scoria did not export is refused, and stays the caller's") {
  SharingDevice device(false);
  const TemporaryFolder folder;
  const int real = device.export_file(device.exportable_memory(kBytes));
  const int sealed = memfd_create("other", MFD_ALLOW_SEALING);
  REQUIRE(ftruncate(sealed, 2 * kBytes) == 0);
  REQUIRE(fcntl(sealed, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0);
  const int files[] = {
      -1,
      1 << 20,
      eventfd(0, 0),
      open("/dev/zero", O_RDWR),
      sealed,
      file_with_bytes_of(real, memfd_create("unsealed", 0)),
      file_with_bytes_of(real, open((folder / "copy").c_str(), O_RDWR | O_CREAT, 0600)),
      open(("/proc/self/fd/" + std::to_string(real)).c_str(), O_RDONLY)};
  for (size_t i = 0; i < std::size(files); ++i) {
    CAPTURE(i);
    CHECK(result_of([&] { device.import_memory(files[i], kBytes); }) == kInvalid);
    CHECK(result_of([&] { device.import(device.fence(), files[i]); }) == kInvalid);
    CHECK(result_of([&] { device.import(device.semaphore(kBinary), files[i]); }) == kInvalid);
    if (i >= 2) CHECK(close(files[i]) == 0);
  }
  close(real);
}

TEST_CASE("a file of another kind of object, or of less memory, is refused") {
  SharingDevice device(false);
  const VkFence fence = device.fence(VK_FENCE_CREATE_SIGNALED_BIT);
  const int memory_file = device.export_file(device.exportable_memory(kBytes));
  const int binary_file = device.export_file(device.semaphore(kBinary));
  CHECK(result_of([&] { device.import_memory(memory_file, kBytes + 1); }) == kInvalid);
  CHECK(result_of([&] { device.import_memory(memory_file, ~VkDeviceSize{0}); }) == kInvalid);
  CHECK(result_of([&] { device.import_memory(binary_file, 4); }) == kInvalid);
  CHECK(result_of([&] { device.import(fence, memory_file); }) == kInvalid);
  CHECK(result_of([&] { device.import(fence, binary_file); }) == kInvalid);
  CHECK(result_of([&] { device.import(device.semaphore(kTimeline), binary_file); }) == kInvalid);
  CHECK(vkGetFenceStatus(device, fence) == VK_SUCCESS);
  CHECK(close(memory_file) == 0);
  CHECK(close(binary_file) == 0);
}

TEST_CASE("an exported file closes on exec, and cannot be cut short under its users") {
  SharingDevice device;
  const int file = device.export_file(device.exportable_memory(kBytes));
  CHECK(fcntl(file, F_GETFD) == FD_CLOEXEC);
  CHECK(ftruncate(file, 0) != 0);
  close(file);
}

TEST_CASE("objects hold a file only while it may be exported, and leave none behind") {
  SharingDevice device;
  const size_t before = count_open_files();
  const VkSemaphore semaphore = device.semaphore(kBinary);
  const VkFence fence = device.fence();
  CHECK(count_open_files() == before);

  const VkDeviceMemory memory = device.exportable_memory(kBytes);
  const Buffer original = device.buffer_on(memory, kBytes);
  original.data<uint32_t>()[kBytes / 4 - 1] = 42;
  const Buffer imported =
      device.buffer_on(device.import_memory(device.export_file(memory), kBytes), kBytes);
  device.destroy(original.handle);
  device.destroy(memory);
  CHECK(imported.read<uint32_t>().back() == 42);

  device.destroy(device.import(device.semaphore(kBinary), device.export_file(semaphore)));
  device.destroy(device.import(device.fence(), device.export_file(fence)));
  device.destroy(semaphore);
  device.destroy(fence);
  CHECK(count_open_files() == before);
}
