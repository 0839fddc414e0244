// The ids of one kind, numbered in order.
//
// Looking ids up is most of the work of reading a market, and in a large one most of that is
// waiting for memory. So a slot holds an id of up to eight bytes itself, which makes a lookup one
// cache miss, and that slot can be prefetched.

#ifndef CONCAVE_SERVICES_MARKET_ID_TABLE_H_
#define CONCAVE_SERVICES_MARKET_ID_TABLE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "absl/hash/hash.h"

namespace concave::api {

// Spreads a number's bits. It differs from process to process, so no input can aim at collisions.
// The second round breaks up the runs that ids like w1, w2, w3 could form.
inline uint64_t Scramble(uint64_t word) {
  const absl::Hash<uint64_t> hash;
  return hash(hash(word));
}

class IdTable {
 public:
  static constexpr int32_t kUnknown = -1;

  // Takes up to `capacity` ids. `kind` is "firm", "worker" or "contract".
  IdTable(const char* kind, int32_t capacity)
      : kind_(kind), slots_(std::bit_ceil(2U * (capacity + std::min(capacity, 2048)) + 1)) {
    ids_.reserve(capacity);
  }

  const char* kind() const { return kind_; }
  int32_t size() const { return static_cast<int32_t>(ids_.size()); }
  std::span<const std::string_view> ids() const { return ids_; }

  // Whether lookups are likely to miss the cache, so that prefetching pays.
  bool is_large() const { return slots_.size() > 16'384; }
  void Prefetch(std::string_view id) const { __builtin_prefetch(&slots_[Home(Word(id))]); }

  // Gives the id, which must outlive the table, the next number. Returns the first that it got.
  int32_t Add(std::string_view id) {
    Slot& slot = slots_[Probe(id)];
    if (slot.number == kUnknown) slot = {Word(id), static_cast<uint32_t>(id.size()), size()};
    ids_.push_back(id);
    return slot.number;
  }

  int32_t Find(std::string_view id) const { return slots_[Probe(id)].number; }

 private:
  struct Slot {
    uint64_t word = 0;
    uint32_t length = 0;
    int32_t number = kUnknown;
  };

  // With the length, it tells short ids apart. For a long id it is a hash.
  static uint64_t Word(std::string_view id) {
    const size_t length = id.size();
    if (length > sizeof(uint64_t)) return absl::Hash<absl::string_view>()({id.data(), length});
    if (length >= sizeof(uint32_t)) {
      uint32_t head = 0;
      uint32_t tail = 0;
      std::memcpy(&head, id.data(), sizeof(head));
      std::memcpy(&tail, id.data() + length - sizeof(tail), sizeof(tail));
      return uint64_t{head} << 32 | tail;
    }
    const auto byte = [id](size_t at) -> uint64_t { return static_cast<uint8_t>(id[at]); };
    return length == 0 ? 0 : byte(0) << 16 | byte(length / 2) << 8 | byte(length - 1);
  }

  size_t Home(uint64_t word) const { return Scramble(word) & (slots_.size() - 1); }

  // The slot that holds the id, or else the free one where it belongs.
  size_t Probe(std::string_view id) const {
    const uint64_t word = Word(id);
    for (size_t at = Home(word);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (slot.number == kUnknown ||
          (slot.word == word && slot.length == id.size() &&
           (slot.length <= sizeof(uint64_t) || ids_[slot.number] == id))) {
        return at;
      }
    }
  }

  const char* kind_;
  // At most half are taken, and a quarter of a small table, where collisions cost more than misses.
  std::vector<Slot> slots_;
  std::vector<std::string_view> ids_;
};

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_ID_TABLE_H_
