// Finds an entry of a firm by its names, in whatever order they come.

#ifndef CONCAVE_SERVICES_MARKET_ENTRY_TABLE_H_
#define CONCAVE_SERVICES_MARKET_ENTRY_TABLE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "services/market/listings.h"

namespace concave::api {

class EntryTable {
 public:
  // Starts empty. `listings` must outlive the table, and have its `ranking_starts`.
  explicit EntryTable(const Listings& listings) : listings_(listings) {}

  // Returns the first entry that was added with the same names.
  EntryIndex Add(FirmIndex firm, EntryIndex entry);
  // None if there is no such entry.
  EntryIndex Find(FirmIndex firm, std::span<const int32_t> names) const;

 private:
  // The slot that holds the entry, or else the free one where it belongs.
  size_t Probe(FirmIndex firm, std::span<const int32_t> names) const;

  const Listings& listings_;
  // A hash table for each firm, side by side and twice its ranking's length: work on one firm stays
  // within a few cache lines.
  std::vector<EntryIndex> slots_;
};

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_ENTRY_TABLE_H_
