#include "solver/market/scheme.h"

namespace concave {

void Scheme::SetCapacity(FirmIndex firm, Rational value) {
  is_default_ &= value == market_->seats(firm);
  capacities_.Set(firm.value(), market_->firms().size(), std::move(value));
}

void Scheme::SetSupply(WorkerIndex worker, Rational value) {
  is_default_ &= value == 1;
  supplies_.Set(worker.value(), market_->workers().size(), std::move(value));
}

void Scheme::SetFirmIntensity(AssignmentIndex assignment, Rational value) {
  is_default_ &= value == market_->seats(assignment);
  firm_intensities_.Set(assignment.value(), market_->assignments().size(), std::move(value));
}

void Scheme::SetWorkerIntensity(AssignmentIndex assignment, int32_t member, Rational value) {
  is_default_ &= value == 1;
  worker_intensities_.Set(market_->members_before(assignment) + member, market_->num_members(),
                          std::move(value));
}

}  // namespace concave
