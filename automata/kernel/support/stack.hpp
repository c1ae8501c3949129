// Recursion to any depth, for inputs that nest as deeply as they like.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <utility>

#include "support/budget.hpp"

namespace msoc {

// Runs `work` on a new thread with a stack of that many bytes, and waits for it. Its exception is thrown here.
void on_new_stack(Budget& budget, std::size_t bytes, const std::function<void()>& work);

// Counts the depth of a recursion, and continues it on a new stack before the present one can overflow. Only one thread
// runs at a time. The caller must not hold Python's lock, which the budget's hook takes.
class Stack {
 public:
  explicit Stack(Budget& budget) : budget_(budget) {}

  // Calls `work`, which may recurse through `deeper` again.
  template <typename Work>
  auto deeper(Work work) {
    if (levels_left_ > 0) {
      const Levels entered(*this, levels_left_ - 1);
      return work();
    }
    const Levels entered(*this, kLevelsPerStack);
    std::optional<decltype(work())> result;
    on_new_stack(budget_, kLevelsPerStack * kBytesPerLevel, [&] { result.emplace(work()); });
    return std::move(*result);
  }

 private:
  // A level takes about a tenth of this, and more under a sanitizer.
  static constexpr std::size_t kBytesPerLevel = 1 << 13;
  static constexpr std::size_t kLevelsPerStack = 1 << 11;

  struct Levels {
    Levels(Stack& stack, std::size_t left) : stack(stack), before(std::exchange(stack.levels_left_, left)) {}
    Levels(const Levels&) = delete;
    ~Levels() { stack.levels_left_ = before; }

    Stack& stack;
    std::size_t before;
  };

  Budget& budget_;
  // The size of the caller's own stack is unknown, so it gets few levels.
  std::size_t levels_left_ = 128;
};

}  // namespace msoc
