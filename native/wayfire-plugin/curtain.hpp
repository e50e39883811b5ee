// Wayfire hides a locked desktop only behind the locker's own pixels or its crash notice. The desktop shows
// while a locker has not drawn yet, and in 0.9 after a replacement locker died before its first surface.
// The curtain is a black, input-swallowing backdrop for as long as the session is locked.

#pragma once

#include <functional>
#include <memory>
#include <wayfire/core.hpp>
#include <wayfire/opengl.hpp>
#include <wayfire/output.hpp>
#include <wayfire/per-output-plugin.hpp>
#include <wayfire/scene-operations.hpp>
#include <wayfire/scene-render.hpp>
#include <wayfire/seat.hpp>
#include <wayfire/util.hpp>

#if __has_include(<wlr/types/wlr_input_inhibitor.h>)
#define HAS_INPUT_INHIBITOR
extern "C" {
#include <wlr/types/wlr_input_inhibitor.h>
}
#endif

// Two things inhibit an output: the session lock, and a client that grabs all input.
inline bool is_locked(const wf::output_t* output) {
#ifdef HAS_INPUT_INHIBITOR
  if (wf::get_core().protocols.input_inhibit->active_client) return false;
#endif
  return output->is_inhibited();
}

class CurtainNode : public wf::scene::node_t {
 public:
  CurtainNode(wf::output_t* output, std::function<void()> on_refocus)
      : node_t(false), output(output), on_refocus(std::move(on_refocus)) {}

  wf::geometry_t get_bounding_box() override { return output->get_relative_geometry(); }

  void gen_render_instances(std::vector<wf::scene::render_instance_uptr>& instances,
                            wf::scene::damage_callback push_damage, wf::output_t* shown_on) override {
    instances.push_back(std::make_unique<Painter>(this, push_damage, shown_on));
  }

  std::optional<wf::scene::input_node_t> find_node_at(const wf::pointf_t& at) override {
    wf::scene::input_node_t hit;
    hit.node = this;
    hit.local_coords = at;
    return hit;
  }

  wf::keyboard_focus_node_t keyboard_refocus(wf::output_t* focused) override {
    on_refocus();
    if (focused != output || !is_locked(output)) return {};
    return {this, wf::focus_importance::HIGH, false};
  }

 private:
  struct Painter : wf::scene::simple_render_instance_t<CurtainNode> {
    using simple_render_instance_t::render;
    using simple_render_instance_t::simple_render_instance_t;
    // Wayfire 0.11 changed this type.
    using Region = decltype(wf::scene::render_instruction_t::damage);

    // What is behind the curtain is not drawn at all.
    void schedule_instructions(std::vector<wf::scene::render_instruction_t>& instructions,
                               const wf::render_target_t& target, Region& damage) override {
      simple_render_instance_t::schedule_instructions(instructions, target, damage);
      damage ^= self->get_bounding_box();
    }

#ifdef PAINTS_WITH_OPENGL
    void render(const wf::render_target_t& target, const Region& damage) override {
      OpenGL::render_begin(target);
      for (const auto& box : damage) {
        target.logic_scissor(wlr_box_from_pixman_box(box));
        OpenGL::clear({0, 0, 0, 1});
      }
      OpenGL::render_end();
    }
#else
    void render(const wf::scene::render_instruction_t& instruction) override {
      instruction.pass->add_rect({0, 0, 0, 1}, instruction.target, self->get_bounding_box(),
                                 instruction.damage);
    }
#endif
  };

  wf::output_t* output;
  std::function<void()> on_refocus;
};

// Wayfire announces neither lock nor unlock. Locking cancels every active plugin, so one that claims no
// capability hears of it. Unlocking changes the scene and refocuses the keyboard.
class Curtain : public wf::per_output_plugin_instance_t {
 public:
  void init() override {
    node = std::make_shared<CurtainNode>(output, [this] { follow_soon(); });
    listener.name = "screenlock_integration";
    listener.cancel = [this] { follow_soon(); };
    output->activate_plugin(&listener, wf::PLUGIN_ACTIVATION_IGNORE_INHIBIT);
    wf::get_core().scene()->connect(&on_scene_change);
    follow_soon();
  }

  void fini() override {
    output->deactivate_plugin(&listener);
    on_scene_change.disconnect();
    wf::scene::remove_child(node);
    idle.disconnect();
  }

 private:
  std::shared_ptr<CurtainNode> node;
  wf::plugin_activation_data_t listener;
  wf::wl_idle_call idle;

  wf::signal::connection_t<wf::scene::root_node_update_signal> on_scene_change =
      [this](wf::scene::root_node_update_signal*) {
        if (is_out_of_date()) follow_soon();
      };

  bool is_out_of_date() const { return is_locked(output) != (node->parent() != nullptr); }

  // The scene may not be changed from inside its own callbacks.
  void follow_soon() {
    idle.run_once([this] {
      if (!is_out_of_date()) return;
      if (node->parent())
        wf::scene::remove_child(node);
      else
        wf::scene::add_back(output->node_for_layer(wf::scene::layer::LOCK), node);
      wf::get_core().seat->refocus();
    });
  }
};
