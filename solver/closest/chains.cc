#include "solver/closest/chains.h"

#include <algorithm>
#include <iterator>
#include <random>
#include <utility>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_set.h"
#include "solver/index/index.h"

namespace concave {
namespace {

class Chains {
 public:
  Chains(Draft& draft, std::span<const AssignmentIndex> blocks, Allowance& allowance)
      : draft_(draft),
        market_(draft.market()),
        allowance_(allowance),
        is_block_(market_.assignments().size()),
        judged_at_(market_.assignments().size()),
        num_blocks_(std::ssize(blocks)) {
    for (const AssignmentIndex block : blocks) is_block_[block] = true;
  }

  int64_t num_blocks() const { return num_blocks_; }

  std::vector<AssignmentIndex> Blocks() const {
    std::vector<AssignmentIndex> blocks;
    for (const AssignmentIndex assignment : market_.assignments()) {
      if (is_block_[assignment]) blocks.push_back(assignment);
    }
    allowance_.Spend(market_.assignments().size() / 8);
    return blocks;
  }

  void Follow(AssignmentIndex first, int32_t max_length) {
    int64_t fewest = num_blocks_;
    absl::flat_hash_set<AssignmentIndex> satisfied;
    created_ = {first};
    while (!created_.empty() && std::ssize(satisfied) < max_length) {
      const AssignmentIndex block = TakeNext();
      if (!is_block_[block] || !satisfied.insert(block).second) continue;
      Satisfy(block);
      if (allowance_.is_spent()) break;    // The count may be unfinished.
      if (num_blocks_ > fewest) continue;  // A move to as many is kept, and may open a way.
      fewest = num_blocks_;
      toggled_.clear();
      flipped_.clear();
    }
    for (; !toggled_.empty(); toggled_.pop_back()) Toggle(toggled_.back());
    for (; !flipped_.empty(); flipped_.pop_back()) Flip(flipped_.back());
  }

 private:
  AssignmentIndex TakeNext() {
    // A crowd of blocks comes from a vacancy. The first is the best of its firm, and satisfying it
    // settles the others there.
    constexpr size_t kCrowd = 32;
    const size_t offset = created_.size() < kCrowd ? random_() % created_.size() : 0;
    return created_.extract(std::next(created_.begin(), static_cast<int32_t>(offset))).value();
  }

  void Toggle(AssignmentIndex assignment) {
    const bool is_held = draft_.job(market_.members(assignment).front().worker) == assignment;
    is_held ? draft_.Remove(assignment) : draft_.Add(assignment);
  }

  void Flip(AssignmentIndex assignment) {
    is_block_[assignment] = !is_block_[assignment];
    num_blocks_ += is_block_[assignment] ? 1 : -1;
  }

  void Satisfy(AssignmentIndex block) {
    const size_t first_change = toggled_.size();
    std::vector<FirmIndex> firms;
    const auto change = [&](AssignmentIndex assignment) {
      Toggle(assignment);
      toggled_.push_back(assignment);
      if (!std::ranges::count(firms, market_.firm(assignment))) {
        firms.push_back(market_.firm(assignment));
      }
    };
    for (const Member& member : market_.members(block)) {
      if (draft_.job(member.worker).exists()) change(draft_.job(member.worker));
    }
    while (!draft_.Fits(block)) change(draft_.held(market_.firm(block)).back());
    change(block);

    ++moves_;
    for (const AssignmentIndex changed : std::span(toggled_).subspan(first_change)) {
      for (const Member& member : market_.members(changed)) {
        for (const Situation& other : market_.situations(member.worker)) Judge(other.assignment);
      }
    }
    for (const FirmIndex firm : firms) {
      for (const AssignmentIndex assignment : market_.ranking(firm)) Judge(assignment);
    }
  }

  void Judge(AssignmentIndex assignment) {
    if (std::exchange(judged_at_[assignment], moves_) == moves_) return;
    if (!allowance_.Spend(1 + std::ssize(market_.members(assignment)) / 2)) return;
    if (draft_.IsBlockedBy(assignment) == is_block_[assignment]) return;
    Flip(assignment);
    flipped_.push_back(assignment);
    if (is_block_[assignment]) created_.insert(assignment);
  }

  Draft& draft_;
  const Market& market_;
  Allowance& allowance_;
  IndexedVector<AssignmentIndex, bool> is_block_;
  IndexedVector<AssignmentIndex, int64_t> judged_at_;
  int64_t num_blocks_;
  int64_t moves_ = 0;
  absl::btree_set<AssignmentIndex> created_;
  std::minstd_rand random_;  // The standard fixes its sequence, so answers are reproducible.
  // What to undo, of the draft and of `is_block_`, to get back to the best point of the chain.
  std::vector<AssignmentIndex> toggled_;
  std::vector<AssignmentIndex> flipped_;
};

}  // namespace

void FollowChains(Draft& draft, std::span<const AssignmentIndex> blocks, int32_t least_possible,
                  Allowance allowance) {
  constexpr int32_t kShortest = 4;
  constexpr int32_t kLongest = 256;
  constexpr int32_t kFruitlessRounds = 8;  // For each length.
  Chains chains(draft, blocks, allowance);
  const auto goes_on = [&] {
    return chains.num_blocks() > least_possible && !allowance.is_spent();
  };
  for (int32_t length = kShortest; length <= kLongest; length *= 4) {
    for (int32_t fruitless = 0; fruitless < kFruitlessRounds && goes_on();) {
      const int64_t blocks_before = chains.num_blocks();
      for (const AssignmentIndex block : chains.Blocks()) {
        if (goes_on()) chains.Follow(block, length);
      }
      fruitless = chains.num_blocks() < blocks_before ? 0 : fruitless + 1;
    }
  }
}

}  // namespace concave
