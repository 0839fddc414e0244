#include "solver/enumerate.h"

#include <algorithm>
#include <deque>
#include <span>
#include <utility>

#include "solver/check/matching_check.h"
#include "solver/control/budget.h"
#include "solver/presolve/presolve.h"
#include "solver/search/search.h"
#include "solver/submarket/submarket.h"

namespace concave {
namespace {

// Runs through every combination of the parts' stable matchings like an odometer, and searches a
// part only when its wheel first turns that far.
class Combinations {
 public:
  Combinations(const Market& market, Budget& budget)
      : market_(market),
        budget_(budget),
        memory_(budget),
        contest_(FindContest(market, Presolve(market, PresolveGoal::kMatchings, {}, budget).kept)) {
  }

  // Moves to the first combination, or the next. kUnsatisfiable means that there is no more.
  SatResult Advance(int64_t work) {
    if (!std::exchange(has_started_, true)) return Start();
    for (Wheel& wheel : wheels_) {
      if (wheel.at + 1 == wheel.search.found().size() && !wheel.is_complete) {
        const SatResult result = wheel.search.FindNext(work);
        if (result == SatResult::kUnknown) return result;
        wheel.is_complete = result == SatResult::kUnsatisfiable;
        if (wheel.is_complete) wheel.search.Rest();
        // Each matching found is kept, and so is the clause that excludes it.
        found_bytes_ += 8 * std::ssize(wheel.search.found().back());
        memory_.Resize(found_bytes_);
      }
      if (++wheel.at < wheel.search.found().size()) return SatResult::kSatisfiable;
      wheel.at = 0;
    }
    return SatResult::kUnsatisfiable;
  }

  Matching Current() const {
    Matching matching = contest_.settled;
    for (const Wheel& wheel : wheels_) {
      const Matching& part = wheel.search.found()[wheel.at];
      matching.insert(matching.end(), part.begin(), part.end());
    }
    std::ranges::sort(matching);
    return matching;
  }

 private:
  struct Wheel {
    PartSearch search;
    size_t at = 0;
    bool is_complete = false;
  };

  SatResult Start() {
    for (const PartIndex part : contest_.parts.indices()) {
      wheels_.push_back({{Restrict(market_, contest_.parts[part], contest_.settled), budget_}});
      const SatResult result = wheels_.back().search.FindNext(kUnlimitedWork);
      if (result != SatResult::kSatisfiable) return result;
      // A solver takes kilobytes however small its part, and few lists reach the later wheels.
      constexpr size_t kWheelsKeptReady = 32;
      if (wheels_.size() > kWheelsKeptReady) wheels_.back().search.Rest();
    }
    return SatResult::kSatisfiable;
  }

  const Market& market_;
  Budget& budget_;
  MemoryClaim memory_;
  int64_t found_bytes_ = 0;
  Contest contest_;
  std::deque<Wheel> wheels_;
  bool has_started_ = false;
};

}  // namespace

absl::StatusOr<ListEnd> Enumerate(const Market& market, const EnumerateOptions& options,
                                  Observer& observer,
                                  const std::function<void(const Matching&)>& visit) {
  Budget budget(options.limits, observer);
  Combinations combinations(market, budget);
  for (int64_t count = 0; budget.Poll(); ++count) {
    // At the limit, a short look for one more tells whether the list is complete after all.
    constexpr int64_t kWorkPastLimit = 10'000'000;
    const bool is_at_limit = count > 0 && count == options.max_matchings;
    const SatResult result = combinations.Advance(is_at_limit ? kWorkPastLimit : kUnlimitedWork);
    if (result == SatResult::kUnsatisfiable) return ListEnd::kComplete;
    if (is_at_limit && budget.stop() != Stop::kCancelled) return ListEnd::kCountLimit;
    if (result == SatResult::kUnknown || is_at_limit) break;
    const Matching matching = combinations.Current();
    if (!IsStable(market, matching)) return absl::InternalError("the checker rejected a matching");
    visit(matching);
  }
  if (budget.stop() == Stop::kCancelled) return absl::CancelledError("the call was cancelled");
  return budget.stop() == Stop::kMemoryLimit ? ListEnd::kMemoryLimit : ListEnd::kTimeLimit;
}

}  // namespace concave
