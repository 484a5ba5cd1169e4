// Copies whose regions are read from memory when they run.
#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/structures.hpp"
#include "icd/transfers/regions.hpp"

namespace scoria::icd {
namespace {

template <class Command, class Run>
void record_each(VkCommandBuffer commands, const VkStridedDeviceAddressRangeKHR& list,
                 uint32_t count, Run run) {
  record(commands, [=](Executor& executor) {
    for (uint32_t i = 0; i < count; ++i)
      run(executor, read_as<Command>(host_address(list.address + i * list.stride)));
  });
}

}  // namespace

void api::CmdCopyMemoryIndirectKHR(VkCommandBuffer commands,
                                   const VkCopyMemoryIndirectInfoKHR* info) {
  record_each<VkCopyMemoryIndirectCommandKHR>(
      commands, info->copyAddressRange, info->copyCount, [](Executor& executor, const auto& copy) {
        raster::copy_bytes(executor.engine(), host_address(copy.dstAddress),
                           host_address(copy.srcAddress), copy.size);
      });
}

void api::CmdCopyMemoryToImageIndirectKHR(VkCommandBuffer commands,
                                          const VkCopyMemoryToImageIndirectInfoKHR* info) {
  record_each<VkCopyMemoryToImageIndirectCommandKHR>(
      commands, info->copyAddressRange, info->copyCount,
      [image = info->dstImage](Executor& executor, const auto& copy) {
        PackedRegion region = {
            host_address(copy.srcAddress), copy.bufferRowLength, copy.bufferImageHeight,
            copy.imageSubresource,         copy.imageOffset,     copy.imageExtent};
        // Here layers stand for a 3D image's slices.
        if (Image::from(image)->layout().is_3d()) {
          region.offset.z = 0;
          region.extent.depth = region.layers.layerCount;
        }
        const SurfaceCopy planned = plan_copy(image, region, Towards::kImage);
        Image::from(image)->forget_cleared_tiles();
        planned.run(executor.engine());
        executor.note_write(planned.to, planned.written_extent());
      });
}

}  // namespace scoria::icd
