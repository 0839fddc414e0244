// A loop that hides the latency of memory.

#ifndef CONCAVE_SOLVER_INDEX_LOOK_AHEAD_H_
#define CONCAVE_SOLVER_INDEX_LOOK_AHEAD_H_

#include <cstdint>

namespace concave {

// Calls `visit` on each item until it returns false, and a little earlier starts to fetch the
// memory that `locate` says the item will need.
template <typename Items, typename Locate, typename Visit>
void VisitWithLookAhead(const Items& items, Locate locate, Visit visit) {
  constexpr int32_t kDistance = 12;
  const auto size = static_cast<int32_t>(items.size());
  for (int32_t k = 0; k < size; ++k) {
    if (k + kDistance < size) __builtin_prefetch(locate(items[k + kDistance]));
    if (!visit(items[k])) return;
  }
}

}  // namespace concave

#endif  // CONCAVE_SOLVER_INDEX_LOOK_AHEAD_H_
