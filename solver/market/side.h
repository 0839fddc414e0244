#ifndef CONCAVE_SOLVER_MARKET_SIDE_H_
#define CONCAVE_SOLVER_MARKET_SIDE_H_

#include <cstdint>

namespace concave {

enum class Side : uint8_t { kWorkers, kFirms };

}  // namespace concave

#endif  // CONCAVE_SOLVER_MARKET_SIDE_H_
