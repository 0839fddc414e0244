// Small markets for tests: written out, or drawn from a seed.

#ifndef CONCAVE_SOLVER_TESTING_SMALL_MARKETS_H_
#define CONCAVE_SOLVER_TESTING_SMALL_MARKETS_H_

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <vector>

#include "solver/market/market.h"
#include "solver/market/matching.h"
#include "solver/market/scheme.h"

namespace concave {

// Each entry lists {worker, wish} pairs.
struct FirmSketch {
  std::optional<int32_t> quota;
  std::vector<std::vector<std::pair<int32_t, int32_t>>> ranking;
};
Market MakeMarket(int32_t num_workers, const std::vector<FirmSketch>& firms);

std::vector<AssignmentIndex> Assignments(std::initializer_list<int32_t> numbers);

// The paper's markets, with agents and assignments in the order in which it lists them.
Market MarketWithoutStableMatching();            // Market (1.2).
Market HealthPlansMarket();                      // Example 1.
Market NotConcaveMarket();                       // Section 3.
Scheme HealthPlansScheme(const Market& market);  // Example 2.

struct MarketShape {
  int32_t firms = 4;
  int32_t workers = 5;
  int32_t entries = 4;  // The most that a firm ranks.
  int32_t largest_entry = 3;
  int32_t contracts = 1;      // For each pair of a firm and a worker.
  int32_t quota_percent = 0;  // The chance that a firm has a quota.
  int32_t largest_quota = 4;
};
Market RandomMarket(const MarketShape& shape, uint64_t seed);

// A random market whose shape varies with the seed too: with and without quotas and contracts.
Market VariedMarket(uint64_t seed);

// Every number is drawn from 1 to `largest`.
Scheme RandomScheme(const Market& market, int64_t largest, uint64_t seed);

}  // namespace concave

#endif  // CONCAVE_SOLVER_TESTING_SMALL_MARKETS_H_
