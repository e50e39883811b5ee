#pragma once

#include <map>
#include <optional>

#include "outputs.h"
#include "overlay.h"

// Keeps an overlay on every output while it is told to dim. They end with the connection, so no crash can
// leave one behind.
class Dimmer {
 public:
  explicit Dimmer(const Outputs& outputs) : outputs_(outputs) {}

  // After `outputs` has heard of it.
  void globalAdded(const Global& global);
  // Before `outputs` hears of it.
  void globalRemoved(uint32_t name);

  // Does nothing where the compositor lacks an interface.
  void dim(double opacity, std::chrono::milliseconds fade);
  void undim();

 private:
  // An interface that is bound at its first use, since most configs never dim.
  template <typename T>
  struct Lazy {
    const wl_interface& interface;
    void (*destroy)(T*);
    std::optional<Global> offer{};
    Owned<T> proxy{};

    void added(const Global& global) {
      if (global.is(interface) && !offer) offer = {global.registry, global.name, interface.name, 1};
    }
    bool removed(uint32_t name) {
      if (!offer || offer->name != name) return false;
      offer.reset();
      proxy.reset();
      return true;
    }
    T* get() {
      if (offer && !proxy) proxy = offer->bind(interface, 1, destroy);
      return proxy.get();
    }
  };

  void coverOutputs();

  const Outputs& outputs_;
  Lazy<wl_compositor> compositor_{wl_compositor_interface, wl_compositor_destroy};
  Lazy<wl_shm> shm_{wl_shm_interface, wl_shm_destroy};
  Lazy<wp_viewporter> viewporter_{wp_viewporter_interface, wp_viewporter_destroy};
  Lazy<zwlr_layer_shell_v1> shell_{zwlr_layer_shell_v1_interface, zwlr_layer_shell_v1_destroy};
  std::optional<OverlayKit> kit_;
  std::map<uint32_t, Overlay> overlays_;
};
