// Reads the parts of a request that refer to its market. What is wrong goes to the inspection, and
// a result means nothing unless that is ok afterwards.

#ifndef CONCAVE_SERVICES_MARKET_READ_H_
#define CONCAVE_SERVICES_MARKET_READ_H_

#include <string>
#include <string_view>
#include <vector>

#include "services/market/indexed_market.h"
#include "services/market/inspection.h"
#include "solver/market/matching.h"
#include "solver/market/scheme.h"

namespace concave::v1 {
class Matching;
class Schedule;
class Scheme;
}  // namespace concave::v1

namespace concave::api {

// The request's `scheme`. It points into `indexed`, which must then stay where it is.
Scheme ReadScheme(const v1::Scheme& scheme, const IndexedMarket& indexed, Inspection& inspection);

// A well-formed matching or schedule may still not be feasible: someone does not accept one of its
// assignments, or holds too much. Its faults say so, each with the field that it concerns.
template <typename Outcome>
struct Proposed {
  Outcome outcome;  // In ascending order.
  std::vector<Violation> faults;
};

// The request's `matching`, and its `schedule`.
Proposed<Matching> ReadMatching(const v1::Matching& matching, const IndexedMarket& indexed,
                                Inspection& inspection);
Proposed<Schedule> ReadSchedule(const v1::Schedule& schedule, const IndexedMarket& indexed,
                                const Scheme& scheme, Inspection& inspection);

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_READ_H_
