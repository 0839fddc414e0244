#ifndef CONCAVE_CLIENTS_CLI_TABLES_QUOTAS_H_
#define CONCAVE_CLIENTS_CLI_TABLES_QUOTAS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/tables/roster.h"
#include "clients/cli/tables/table.h"

namespace concave::tables {

struct Quotas {
  Roster firms;
  // For each of `firms`.
  std::vector<int32_t> seats;
};

// Reads a table with a row for each firm and its quota. The workers table shows what are firms.
absl::StatusOr<Quotas> ReadQuotas(Table& table, const Table& workers);

// An empty cell could mean no seats, one seat or no limit, so it is an error.
absl::StatusOr<int32_t> ReadQuota(const Table& table, Row row, int32_t column);

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_QUOTAS_H_
