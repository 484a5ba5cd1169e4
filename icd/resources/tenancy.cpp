#include "icd/resources/tenancy.hpp"

namespace scoria::icd {

Tenancy::Lease::Lease(std::shared_ptr<Tenancy> tenancy, uint64_t offset, uint64_t bytes,
                      raster::ClearedTiles* cleared_tiles)
    : tenancy_(std::move(tenancy)) {
  const Tenant own = {offset, offset + bytes, cleared_tiles};
  const auto evict = [&](const std::list<Tenant>& tenants) {
    for (const Tenant& other : tenants) {
      if (other.begin >= own.end || own.begin >= other.end) continue;
      if (other.cleared_tiles != nullptr) other.cleared_tiles->retire();
      if (cleared_tiles != nullptr) cleared_tiles->retire();
    }
  };
  const std::lock_guard lock(tenancy_->mutex_);
  evict(tenancy_->remembering_);
  if (cleared_tiles != nullptr) evict(tenancy_->others_);
  std::list<Tenant>& tenants = tenancy_->list_for(own);
  tenant_ = tenants.insert(tenants.end(), own);
}

Tenancy::Lease::~Lease() {
  const std::lock_guard lock(tenancy_->mutex_);
  tenancy_->list_for(*tenant_).erase(tenant_);
}

}  // namespace scoria::icd
