#include "solver/presolve/bounds.h"

#include <algorithm>
#include <cstdint>

namespace concave {
namespace {

// These keep the rule's cost linear in the size of the market.
constexpr int32_t kLongestScan = 48;
constexpr size_t kLargestWitness = 16;

AssignmentIndex AssignmentOf(AssignmentIndex assignment) { return assignment; }
AssignmentIndex AssignmentOf(const Situation& situation) { return situation.assignment; }

}  // namespace

std::optional<Situation> BoundsRule::SituationOf(WorkerIndex agent,
                                                 AssignmentIndex assignment) const {
  if (!agent.exists()) {
    const int32_t place = assignment.value() - firms_ranking_[0].value();
    if (place < 0 || place >= firms_ranking_.size()) return std::nullopt;
    return Situation{0, assignment};
  }
  for (const Member& member : market_.members(assignment)) {
    if (member.worker == agent) return Situation{member.wish, assignment};
  }
  return std::nullopt;
}

// `options` is the doubter's list, best first.
template <typename Options>
void BoundsRule::AddBounds(WorkerIndex doubter, AssignmentIndex witness, const Options& options) {
  const size_t start = bounds_.size();
  if (!market_.quota(market_.firm(witness))) bounds_.push_back({WorkerIndex(), {0, witness}});
  for (const auto [worker, wish] : market_.members(witness)) {
    if (!survivors_.is_ignored(worker)) bounds_.push_back({worker, {wish, witness}});
  }
  for (int32_t k = 0; bounds_.size() > start + 1 && AssignmentOf(options[k]) != witness; ++k) {
    const AssignmentIndex better = AssignmentOf(options[k]);
    if (k < kLongestScan && survivors_.is_removed(better)) continue;
    size_t kept = start;
    for (Bound bound : std::span(bounds_).subspan(start)) {
      if (bound.agent != doubter) {
        const std::optional<Situation> situation = SituationOf(bound.agent, better);
        if (!situation || k >= kLongestScan) continue;
        bound.worst = std::max(bound.worst, *situation);
      }
      bounds_[kept++] = bound;
    }
    bounds_.resize(kept);
  }
  starts_.push_back(bounds_.size());
}

void BoundsRule::RemoveIfBeaten(AssignmentIndex loser, AssignmentIndex witness) {
  if (survivors_.is_removed(loser)) return;
  budget_.Spend(1);
  const auto is_violated = [&](const Bound& bound) {
    return bound.worst < SituationOf(bound.agent, loser);
  };
  for (size_t doubter = 0; doubter + 1 < starts_.size(); ++doubter) {
    if (std::ranges::none_of(BoundsOf(doubter), is_violated)) return;
  }
  survivors_.Remove(loser, witness);
}

void BoundsRule::Apply(AssignmentIndex witness) {
  if (!survivors_.is_doubted_witness(witness)) return;
  const FirmIndex firm = market_.firm(witness);
  // A quota firm that is full bounds nobody.
  if (!survivors_.firm_is_sure(witness) && market_.quota(firm)) return;
  if (market_.members(witness).size() > kLargestWitness) return;

  firms_ranking_ = survivors_.ranking(firm);
  bounds_.clear();
  starts_.assign(1, 0);
  if (!survivors_.firm_is_sure(witness)) AddBounds(WorkerIndex(), witness, firms_ranking_);
  for (const Member& member : market_.members(witness)) {
    if (!survivors_.doubts(member.worker, witness)) continue;
    AddBounds(member.worker, witness, survivors_.situations(member.worker));
  }
  if (!budget_.Spend(4 * std::ssize(bounds_))) return;

  // A loser is below a bound of every doubter, so those of any one show where to look.
  std::span<const Bound> fewest = BoundsOf(0);
  for (size_t doubter = 1; doubter + 1 < starts_.size(); ++doubter) {
    if (BoundsOf(doubter).size() < fewest.size()) fewest = BoundsOf(doubter);
  }
  const auto scan_from_the_end = [&](const auto& options, AssignmentIndex bound) {
    const auto size = static_cast<int32_t>(options.size());
    for (int32_t k = size - 1; k >= size - kLongestScan && AssignmentOf(options[k]) != bound; --k) {
      RemoveIfBeaten(AssignmentOf(options[k]), witness);
    }
  };
  for (const Bound& bound : fewest) {
    if (bound.agent.exists()) {
      scan_from_the_end(survivors_.situations(bound.agent), bound.worst.assignment);
    } else {
      scan_from_the_end(firms_ranking_, bound.worst.assignment);
    }
  }
}

}  // namespace concave
