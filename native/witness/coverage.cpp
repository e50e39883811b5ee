#include "coverage.h"

void Coverage::addLockSurface(LockId lock, uint32_t id, uint32_t surface, uint32_t output) {
  forget(id);
  forget(surface);
  const auto name = namesByOutput_.find(output);
  surfacesByLockSurface_[id] = surface;
  surfaces_[surface] = {lock, id, name == namesByOutput_.end() ? std::nullopt : std::optional(name->second)};
}

void Coverage::follow(wire::Message& request) {
  if (request.opcode() == wire::kDestroy) return forget(request.object());
  const auto found = surfaces_.find(request.object());
  if (found == surfaces_.end()) return;
  Surface& surface = found->second;
  if (request.opcode() == wire::kAttach) {
    surface.isAttached = request.takeWord() != 0;
  } else if (request.opcode() == wire::kCommit) {
    hasChanged_ |= surface.isDrawn != surface.isAttached;
    surface.isDrawn = surface.isAttached;
  }
}

void Coverage::forget(uint32_t id) {
  namesByOutput_.erase(id);
  const auto role = surfacesByLockSurface_.find(id);
  const auto surface = surfaces_.find(role == surfacesByLockSurface_.end() ? id : role->second);
  if (surface == surfaces_.end()) return;
  hasChanged_ |= surface->second.isDrawn;
  surfacesByLockSurface_.erase(surface->second.lockSurface);
  surfaces_.erase(surface);
}

Drawing Coverage::drawingOf(LockId lock) const {
  std::set<uint32_t> bare = presentNames_;
  for (const auto& [id, surface] : surfaces_) {
    if (surface.lock == lock && surface.isDrawn && surface.outputName) bare.erase(*surface.outputName);
  }
  return {presentNames_.size() - bare.size(), {bare.begin(), bare.end()}};
}

size_t Coverage::size() const {
  return presentNames_.size() + namesByOutput_.size() + surfacesByLockSurface_.size() + surfaces_.size();
}
