#include "support/stack.hpp"

#include <exception>

#include "support/budget.hpp"

#if defined(_WIN32)
#define NOMINMAX
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace msoc {
namespace {

struct Task {
  const std::function<void()>& work;
  std::exception_ptr error{};

  void run() {
    try {
      work();
    } catch (...) {
      error = std::current_exception();
    }
  }
};

// std::thread cannot choose the size of its stack. False if the system has no thread to spare.
bool run_in_thread(std::size_t bytes, Task& task) {
#if defined(_WIN32)
  const auto start = [](void* own) -> DWORD { return static_cast<Task*>(own)->run(), 0; };
  const HANDLE thread = CreateThread(nullptr, bytes, start, &task, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (!thread) return false;
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
  return true;
#else
  const auto start = [](void* own) -> void* { return static_cast<Task*>(own)->run(), nullptr; };
  pthread_attr_t attributes;
  pthread_t thread;
  if (pthread_attr_init(&attributes) != 0) return false;
  const bool has_started =
      pthread_attr_setstacksize(&attributes, bytes) == 0 && pthread_create(&thread, &attributes, start, &task) == 0;
  pthread_attr_destroy(&attributes);
  return has_started && pthread_join(thread, nullptr) == 0;
#endif
}

}  // namespace

void on_new_stack(std::size_t bytes, const std::function<void()>& work) {
  Task task{work};
  if (!run_in_thread(bytes, task)) throw LimitReached("memory");
  if (task.error) std::rethrow_exception(task.error);
}

}  // namespace msoc
