#include "dimmer.h"

void Dimmer::globalAdded(const Global& global) {
  compositor_.added(global);
  shm_.added(global);
  viewporter_.added(global);
  shell_.added(global);
  coverOutputs();
}

void Dimmer::globalRemoved(uint32_t name) {
  overlays_.erase(name);
  if (compositor_.removed(name) || shm_.removed(name) || viewporter_.removed(name) || shell_.removed(name))
    undim();
}

void Dimmer::dim(double opacity, std::chrono::milliseconds fade) {
  if (kit_ || !compositor_.get() || !shm_.get() || !viewporter_.get() || !shell_.get()) return;
  auto shades = makeShades(shm_.get(), opacity);
  if (shades.empty()) return;
  const auto now = std::chrono::steady_clock::now();
  kit_ = {compositor_.get(), viewporter_.get(), shell_.get(), std::move(shades), now, fade};
  coverOutputs();
}

void Dimmer::undim() {
  overlays_.clear();
  kit_.reset();
}

void Dimmer::coverOutputs() {
  if (!kit_) return;
  for (const auto& [name, output] : outputs_.all()) overlays_.try_emplace(name, *kit_, output.proxy.get());
}
