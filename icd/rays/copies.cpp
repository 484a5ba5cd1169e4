// Copying, compacting and serialising acceleration structures, and asking for their sizes.
#include <cstring>
#include <stdexcept>

#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/queues/executor.hpp"
#include "icd/rays/host_work.hpp"
#include "icd/structures.hpp"
#include "rasterizer/rays/building/build.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {
namespace {

using raster::Structure;
using Version = std::array<uint8_t, size_t{2} * VK_UUID_SIZE>;

// The instances' references follow, for the application to replace, and then the structure's bytes.
struct SerialHeader {
  Version version;
  uint64_t serial_bytes;
  uint64_t structure_bytes;
  uint64_t reference_count;
};

Version own_version() {
  // Must change whenever rasterizer/rays/structure.hpp does.
  constexpr std::string_view kFormat = "Scoria BVH8 v1";
  Version version = {};
  std::ranges::copy(device_properties().driverUUID, version.begin());
  std::ranges::copy(kFormat, version.begin() + VK_UUID_SIZE);
  return version;
}

const Structure& source_of(VkAccelerationStructureKHR handle) {
  const Structure* structure = AccelerationStructure::contents(handle);
  if (structure == nullptr ||
      structure->used_bytes() > AccelerationStructure::from(handle)->memory().size()) {
    throw std::runtime_error("an acceleration structure is read before it is built");
  }
  return *structure;
}

Structure& copy_into(raster::Engine engine, VkAccelerationStructureKHR handle, const void* source,
                     uint64_t bytes) {
  const std::span<std::byte> target = AccelerationStructure::from(handle)->memory();
  if (target.size() < std::max<uint64_t>(bytes, sizeof(Structure)))
    throw std::runtime_error("an acceleration structure is copied to one that is too small");
  raster::copy_bytes(engine, target.data(), static_cast<const std::byte*>(source), bytes);
  return *AccelerationStructure::contents(handle);
}

uint64_t serial_bytes(const Structure& structure) {
  return sizeof(SerialHeader) + structure.instance_count() * sizeof(uint64_t) +
         structure.used_bytes();
}

// What a build left unused lies at the end, so a clone is compact too.
void copy(raster::Engine engine, const VkCopyAccelerationStructureInfoKHR& info) {
  const Structure& source = source_of(info.src);
  copy_into(engine, info.dst, &source, source.used_bytes());
}

void serialize(raster::Engine engine, const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  const Structure& source = source_of(info.src);
  const SerialHeader header = {own_version(), serial_bytes(source), source.used_bytes(),
                               source.instance_count()};
  std::byte* out = host_address(info.dst.deviceAddress);
  const auto append = [&](const auto& value) {
    std::memcpy(std::exchange(out, out + sizeof value), &value, sizeof value);
  };
  append(header);
  for (uint32_t i = 0; i < header.reference_count; ++i) append(source.instances()[i].reference);
  raster::copy_bytes(engine, out, reinterpret_cast<const std::byte*>(&source), source.used_bytes());
}

// The structures that it names may be deserialised later, so they are not looked at.
void deserialize(raster::Engine engine, const VkCopyMemoryToAccelerationStructureInfoKHR& info,
                 const raster::FindStructure& find) {
  const std::byte* data = host_address(info.src.deviceAddress);
  const auto header = read_as<SerialHeader>(data);
  if (header.version != own_version())
    throw std::runtime_error(
        "a serialised acceleration structure is from another driver or version");
  const std::byte* references = data + sizeof header;
  const Structure& structure =
      copy_into(engine, info.dst, references + header.reference_count * sizeof(uint64_t),
                header.structure_bytes);
  if (structure.used_bytes() != header.structure_bytes ||
      structure.instance_count() != header.reference_count) {
    throw std::runtime_error("a serialised acceleration structure is damaged");
  }
  for (uint32_t i = 0; i < header.reference_count; ++i) {
    raster::Instance& instance = structure.instances()[i];
    instance.reference = read_as<uint64_t>(references + i * sizeof(uint64_t));
    if (instance.structure != nullptr) instance.structure = find(instance.reference);
  }
}

uint64_t property_of(VkAccelerationStructureKHR handle, VkQueryType type) {
  const Structure& structure = source_of(handle);
  switch (type) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR:
      return serial_bytes(structure);
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
      return structure.instance_count();
    default: return structure.used_bytes();
  }
}

}  // namespace

void api::CmdCopyAccelerationStructureKHR(VkCommandBuffer commands,
                                          const VkCopyAccelerationStructureInfoKHR* info) {
  record(commands, [info = *info](Executor& executor) { copy(executor.engine(), info); });
}

void api::CmdCopyAccelerationStructureToMemoryKHR(
    VkCommandBuffer commands, const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  record(commands, [info = *info](Executor& executor) { serialize(executor.engine(), info); });
}

void api::CmdCopyMemoryToAccelerationStructureKHR(
    VkCommandBuffer commands, const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  record(commands, [info = *info](Executor& executor) {
    deserialize(executor.engine(), info, structure_at);
  });
}

VkResult api::CopyAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                           const VkCopyAccelerationStructureInfoKHR* info) {
  return work_on_host(device, operation,
                      [&](raster::Engine engine, const auto&) { copy(engine, *info); });
}

VkResult api::CopyAccelerationStructureToMemoryKHR(
    VkDevice device, VkDeferredOperationKHR operation,
    const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  return work_on_host(device, operation,
                      [&](raster::Engine engine, const auto&) { serialize(engine, *info); });
}

VkResult api::CopyMemoryToAccelerationStructureKHR(
    VkDevice device, VkDeferredOperationKHR operation,
    const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  return work_on_host(device, operation, [&](raster::Engine engine, const auto& find) {
    deserialize(engine, *info, find);
  });
}

void api::GetDeviceAccelerationStructureCompatibilityKHR(
    VkDevice, const VkAccelerationStructureVersionInfoKHR* info,
    VkAccelerationStructureCompatibilityKHR* compatibility) {
  *compatibility = read_as<Version>(info->pVersionData) == own_version()
                       ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                       : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

void api::CmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer commands, uint32_t count,
                                                      const VkAccelerationStructureKHR* structures,
                                                      VkQueryType type, VkQueryPool handle,
                                                      uint32_t first) {
  QueryPool* pool = QueryPool::from(handle);
  for (uint32_t i = 0; i < count; ++i) {
    record(commands, [=, structure = structures[i]](Executor& executor) {
      pool->queries(first + i, 1).front().values[0] = property_of(structure, type);
      executor.complete(*pool, first + i);
    });
  }
}

VkResult api::WriteAccelerationStructuresPropertiesKHR(VkDevice device, uint32_t count,
                                                       const VkAccelerationStructureKHR* structures,
                                                       VkQueryType type, size_t, void* data,
                                                       size_t stride) {
  return work_on_host(device, VK_NULL_HANDLE, [&](raster::Engine, const auto&) {
    for (uint32_t i = 0; i < count; ++i) {
      const uint64_t value = property_of(structures[i], type);
      std::memcpy(static_cast<std::byte*>(data) + i * stride, &value, sizeof value);
    }
  });
}

}  // namespace scoria::icd
