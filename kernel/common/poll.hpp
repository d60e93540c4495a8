// Lets a long loop report progress and be stopped by the time limit or Ctrl-C.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <string>

namespace failsight {

// Wraps Budget.tick. Make it while holding the GIL, and call it, with the GIL released, from that same thread.
// Whatever Python raises (KeyboardInterrupt, BudgetError) unwinds the kernel as nanobind::python_error.
class Poll {
 public:
  explicit Poll(nanobind::handle tick) : tick_(tick) {}

  // Cheap enough to call every few thousand steps. `describe` returns a std::string, and runs only when needed.
  template <class Describe>
  void operator()(Describe&& describe) {
    const auto now = Clock::now();
    if (now < next_) return;
    next_ = now + kPeriod;
    const std::string activity = describe();
    nanobind::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    tick_(nanobind::str(activity.c_str()));
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kPeriod{100};
  nanobind::handle tick_;
  Clock::time_point next_ = Clock::now() + kPeriod;
};

}  // namespace failsight
