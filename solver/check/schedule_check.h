// Feasibility, blocking and dominance of a π-schedule matching, from the definitions alone, in
// linear time. No time share may be negative.

#ifndef CONCAVE_SOLVER_CHECK_SCHEDULE_CHECK_H_
#define CONCAVE_SOLVER_CHECK_SCHEDULE_CHECK_H_

#include <optional>
#include <vector>

#include "solver/market/market.h"
#include "solver/market/matching.h"
#include "solver/market/scheme.h"

namespace concave {

// Definition 2: the firms, then the workers, whom the schedule asks for more than they have.
// The schedule is feasible if there are none.
std::vector<Agent> OverloadedAgents(const Market& market, const Scheme& scheme,
                                    const Schedule& schedule);

// Section 3: the worst situation, among those with time, of each agent that is fully matched.
// Every other agent's is the empty one, shown as no value.
struct WorstSituations {
  IndexedVector<FirmIndex, std::optional<AssignmentIndex>> of_firm;
  IndexedVector<WorkerIndex, std::optional<Situation>> of_worker;
};
WorstSituations FindWorstSituations(const Market& market, const Scheme& scheme,
                                    const Schedule& schedule);

// Definition 5: the assignments that every member prefers to its worst situation, ascending.
std::vector<AssignmentIndex> ScheduleBlocks(const Market& market, const WorstSituations& worst);

// Definition 3: the agents whom a feasible matching leaves worse off than their worst situation.
// The matching dominates the schedule if there are none. A firm with a quota is no worse off if
// assignments at least as good fill all its seats, which keeps the paper's argument whole: a
// matching that dominates a stable schedule is stable.
std::vector<Agent> WorseOffAgents(const Market& market, const Matching& matching,
                                  const WorstSituations& worst);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CHECK_SCHEDULE_CHECK_H_
