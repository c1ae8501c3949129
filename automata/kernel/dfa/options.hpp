// The kernel's heuristics. automata/support/options.py has their meanings, ranges and defaults.
#pragma once

#include <cstddef>

namespace msoc::dfa {

struct Options {
  std::size_t subset_growth, simulation_steps, backward_work, most_tests, moore_rounds;
};

// For the automata that are built without options, such as those of atoms.
constexpr std::size_t kMooreRounds = 32;

// What counts in proportion to an operand's classes or size counts these more, so that small operands get room too.
constexpr std::size_t kExtraClasses = 50, kExtraSize = 10'000;

// An amount of work that an option states for a small operand, for one of this size.
inline std::size_t scaled(std::size_t work, std::size_t size) { return work + work / kExtraSize * size; }

}  // namespace msoc::dfa
