#include "support/stack.hpp"

#include <chrono>
#include <future>

#if defined(_WIN32)
#define NOMINMAX
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace msoc {
namespace {

using Task = std::packaged_task<void()>;

constexpr std::chrono::milliseconds kTimeBetweenWatches{50};

// std::thread cannot choose the size of its stack. The destructor waits for the task.
class Thread {
 public:
  Thread(const Thread&) = delete;
#if defined(_WIN32)
  Thread(std::size_t bytes, Task& task) {
    const auto start = [](void* own) -> DWORD { return (*static_cast<Task*>(own))(), 0; };
    thread_ = CreateThread(nullptr, bytes, start, &task, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
    if (!thread_) throw LimitReached("memory");
  }

  ~Thread() {
    WaitForSingleObject(thread_, INFINITE);
    CloseHandle(thread_);
  }

 private:
  HANDLE thread_;
#else
  Thread(std::size_t bytes, Task& task) {
    const auto start = [](void* own) -> void* { return (*static_cast<Task*>(own))(), nullptr; };
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) throw LimitReached("memory");
    const bool has_started =
        pthread_attr_setstacksize(&attributes, bytes) == 0 && pthread_create(&thread_, &attributes, start, &task) == 0;
    pthread_attr_destroy(&attributes);
    if (!has_started) throw LimitReached("memory");
  }

  ~Thread() { pthread_join(thread_, nullptr); }

 private:
  pthread_t thread_;
#endif
};

}  // namespace

void on_new_stack(Budget& budget, std::size_t bytes, const std::function<void()>& work) {
  Task task(std::ref(work));
  std::future<void> done = task.get_future();
  {
    const Thread thread(bytes, task);
    while (done.wait_for(kTimeBetweenWatches) == std::future_status::timeout) budget.watch();
  }
  done.get();
}

}  // namespace msoc
