#include "engine/device/internal/relay.h"

namespace omfs {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): no call between carries it
thread_local std::promise<void>* held_baton = nullptr;

}  // namespace

Relay::Baton::Baton(std::promise<void>& sent) { held_baton = &sent; }

void Relay::hand_on() {
  if (held_baton != nullptr) std::exchange(held_baton, nullptr)->set_value();
}

}  // namespace omfs
