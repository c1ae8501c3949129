// What a computation may spend. Every kernel loop that can run long ticks a Budget, which throws when a limit is
// reached or the caller's hook does (that is how Ctrl-C arrives). A Budget serves one thread at a time.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>

namespace msoc {

// what() is "states", "memory" or "time".
struct LimitReached : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The resident size of the process, or 0 where the system does not tell.
std::uint64_t resident_bytes();

// Asks the system for huge pages in a large array that is yet to be written. Page faults and misses in the cache of
// addresses otherwise take about as long as the work on the array.
void prefer_huge_pages(void* start, std::size_t bytes);

class Budget {
 public:
  // Called every few milliseconds, with the last number of states that was checked.
  using Hook = std::function<void(std::size_t)>;

  // Memory is the growth of the process's resident size from now on, so it covers the Python side too.
  Budget(std::uint64_t max_states, std::uint64_t max_bytes, double max_seconds, Hook hook);

  // Accounts for `work` steps of some nanoseconds each. Cheap enough for inner loops.
  void tick(std::size_t work = 1) {
    countdown_ -= static_cast<std::int64_t>(work);
    if (countdown_ < 0) poll();
  }

  void check_states(std::size_t count) {
    states_ = count;
    if (count > max_states_) throw LimitReached("states");
  }

  // Call before one large allocation, which would otherwise overshoot between two polls.
  void reserve(std::size_t bytes) const;

  void poll();

  // For the thread that waits while another spends this budget. It calls the hook, since Ctrl-C reaches only Python's
  // main thread. If that throws, so does the other thread's next poll.
  void watch();

  // The work so far. Unlike time, it is the same on every run.
  std::int64_t ticks() const { return ticks_at_next_poll_ - countdown_; }

  // Calls `on_alarm`, once, when `ticks()` passes this. A negative number withdraws it. The handler may throw, or do
  // other work on this budget.
  void set_alarm(std::int64_t at);
  std::function<void()> on_alarm;

  // Tells whoever listens that a strategy has taken this much work, and whether its result was used.
  void report(const char* strategy, bool has_won, std::int64_t work) const {
    if (on_strategy) on_strategy(strategy, has_won, work);
  }
  std::function<void(const char*, bool, std::int64_t)> on_strategy;

 private:
  using Clock = std::chrono::steady_clock;

  void restart_countdown();

  std::uint64_t max_states_;
  std::uint64_t max_bytes_;
  double max_seconds_;
  Hook hook_;
  std::uint64_t resident_at_start_;
  Clock::time_point start_;
  Clock::time_point last_look_;
  std::int64_t countdown_ = 0;
  std::int64_t ticks_at_next_poll_ = 0;
  std::int64_t alarm_ = -1;
  std::size_t states_ = 0;
  std::atomic<bool> is_stopped_{false};
};

}  // namespace msoc
