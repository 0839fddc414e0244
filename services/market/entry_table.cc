#include "services/market/entry_table.h"

#include <algorithm>

namespace concave::api {
namespace {

bool AreSameNames(std::span<const int32_t> a, std::span<const int32_t> b) {
  constexpr size_t kFew = 16;  // is_permutation is quadratic.
  if (a.size() != b.size()) return false;
  if (a.size() <= kFew) return std::ranges::is_permutation(a, b);
  std::vector<int32_t> sorted_a(a.begin(), a.end());
  std::vector<int32_t> sorted_b(b.begin(), b.end());
  std::ranges::sort(sorted_a);
  std::ranges::sort(sorted_b);
  return sorted_a == sorted_b;
}

}  // namespace

EntryIndex EntryTable::Add(FirmIndex firm, EntryIndex entry) {
  if (slots_.empty()) slots_.resize(size_t{2} * listings_.ranking_starts.back());
  EntryIndex& slot = slots_[Probe(firm, listings_.entries[entry])];
  if (!slot.exists()) slot = entry;
  return slot;
}

EntryIndex EntryTable::Find(FirmIndex firm, std::span<const int32_t> names) const {
  if (slots_.empty() || listings_.ranking(firm).empty()) return {};
  return slots_[Probe(firm, names)];
}

size_t EntryTable::Probe(FirmIndex firm, std::span<const int32_t> names) const {
  const IndexRange<EntryIndex> ranking = listings_.ranking(firm);
  const size_t first = size_t{2} * ranking[0].value();
  const size_t size = size_t{2} * ranking.size();
  uint64_t hash = 0;
  for (const int32_t name : names) hash += Scramble(name);
  size_t at = (hash >> 32) * size >> 32;
  while (slots_[first + at].exists() &&
         !AreSameNames(listings_.entries[slots_[first + at]], names)) {
    if (++at == size) at = 0;
  }
  return first + at;
}

}  // namespace concave::api
