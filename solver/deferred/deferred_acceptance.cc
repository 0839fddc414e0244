#include "solver/deferred/deferred_acceptance.h"

#include <variant>

#include "solver/deferred/optimality.h"
#include "solver/deferred/proposals.h"
#include "solver/deferred/teams.h"

namespace concave {

std::optional<DeferredObstacle> FindDeferredObstacle(const Market& market,
                                                     std::optional<Side> optimal_for,
                                                     Budget& budget) {
  const std::variant<Teams, DeferredObstacle> found = FindTeams(market, budget);
  if (budget.stop()) return std::nullopt;
  if (const auto* obstacle = std::get_if<DeferredObstacle>(&found)) return *obstacle;
  if (!optimal_for) return std::nullopt;
  return FindDissentingFollower(market, std::get<Teams>(found), *optimal_for, budget);
}

std::optional<Matching> DeferredAcceptance(const Market& market, Side proposers, Budget& budget) {
  const std::variant<Teams, DeferredObstacle> found = FindTeams(market, budget);
  const Teams* teams = std::get_if<Teams>(&found);
  if (teams == nullptr) return std::nullopt;

  // At most six integers for each agent, and one for each assignment.
  const int64_t agents = int64_t{market.firms().size()} + market.workers().size();
  MemoryClaim memory(budget);
  if (!memory.Resize(4 * (6 * agents + market.assignments().size()))) return std::nullopt;
  budget.Enter(Phase::kDeferredAcceptance);
  return proposers == Side::kWorkers ? LetLeadersPropose(market, *teams, budget)
                                     : LetFirmsPropose(market, *teams, budget);
}

}  // namespace concave
