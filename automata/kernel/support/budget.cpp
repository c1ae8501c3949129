#include "support/budget.hpp"

#include <algorithm>
#include <cstdio>
#include <memory>
#include <utility>

#if defined(_WIN32)
#define NOMINMAX
#include <windows.h>
// psapi.h needs windows.h first.
#include <psapi.h>
#elif defined(__APPLE__)
#include <mach/mach.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace msoc {
namespace {

constexpr std::int64_t kTicksPerPoll = 1 << 14;
constexpr std::size_t kLargeAllocation = 1 << 20;
constexpr std::chrono::milliseconds kTimeBetweenLooks{10};

}  // namespace

std::uint64_t resident_bytes() {
#if defined(_WIN32)
  PROCESS_MEMORY_COUNTERS counters;
  return K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters) ? counters.WorkingSetSize : 0;
#elif defined(__APPLE__)
  mach_task_basic_info info;
  mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
  const auto status = task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&info), &count);
  return status == KERN_SUCCESS ? info.resident_size : 0;
#else
  unsigned long long total = 0, pages = 0;
  if (std::FILE* file = std::fopen("/proc/self/statm", "r")) {
    if (std::fscanf(file, "%llu %llu", &total, &pages) != 2) pages = 0;
    std::fclose(file);
  }
  return pages * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
#endif
}

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 1 << 21;
  if (std::align(kHugePage, kHugePage, start, bytes)) madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
#endif
}

Budget::Budget(std::uint64_t max_states, std::uint64_t max_bytes, double max_seconds, Hook hook)
    : max_states_(max_states),
      max_bytes_(max_bytes),
      max_seconds_(max_seconds),
      hook_(std::move(hook)),
      resident_at_start_(resident_bytes()),
      start_(Clock::now()),
      last_look_(start_) {}

void Budget::reserve(std::size_t bytes) const {
  if (bytes < kLargeAllocation) return;
  const std::uint64_t resident = resident_bytes();
  const std::uint64_t used = resident > resident_at_start_ ? resident - resident_at_start_ : 0;
  if (bytes > max_bytes_ || used > max_bytes_ - bytes) throw LimitReached("memory");
}

void Budget::restart_countdown() {
  const std::int64_t now = ticks();
  countdown_ = alarm_ < 0 ? kTicksPerPoll : std::clamp<std::int64_t>(alarm_ - now, 0, kTicksPerPoll);
  ticks_at_next_poll_ = now + countdown_;
}

void Budget::set_alarm(std::int64_t at) {
  alarm_ = at;
  restart_countdown();
}

void Budget::watch() {
  try {
    if (hook_) hook_(0);
  } catch (...) {
    is_stopped_ = true;
    throw;
  }
}

void Budget::poll() {
  restart_countdown();
  if (is_stopped_) throw LimitReached("time");
  if (alarm_ >= 0 && ticks() > alarm_) {
    set_alarm(-1);
    on_alarm();
  }
  const Clock::time_point now = Clock::now();
  if (std::chrono::duration<double>(now - start_).count() > max_seconds_) throw LimitReached("time");
  if (now - last_look_ < kTimeBetweenLooks) return;
  last_look_ = now;
  reserve(kLargeAllocation);
  if (hook_) hook_(states_);
}

}  // namespace msoc
