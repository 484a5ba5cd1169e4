// Who is bound to, or has mapped, which bytes of some memory. An image may remember its cleared
// tiles only while it has its bytes to itself.
#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <mutex>

#include "rasterizer/tiles/output/cleared_tiles.hpp"

namespace scoria::icd {

// Resources may outlive their memory, so they share this with it.
class Tenancy {
  struct Tenant {
    uint64_t begin;
    uint64_t end;
    raster::ClearedTiles* cleared_tiles;
  };

 public:
  // While it lasts, `cleared_tiles` are retired if anyone else has any of its bytes.
  class Lease {
   public:
    Lease(std::shared_ptr<Tenancy> tenancy, uint64_t offset, uint64_t bytes,
          raster::ClearedTiles* cleared_tiles = nullptr);
    ~Lease();
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;

   private:
    std::shared_ptr<Tenancy> tenancy_;
    std::list<Tenant>::iterator tenant_;
  };

 private:
  std::list<Tenant>& list_for(const Tenant& tenant) {
    return tenant.cleared_tiles != nullptr ? remembering_ : others_;
  }

  std::mutex mutex_;
  // Apart, so that binding one of many buffers looks at only a few tenants.
  std::list<Tenant> remembering_;
  std::list<Tenant> others_;
};

}  // namespace scoria::icd
