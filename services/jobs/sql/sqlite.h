#ifndef CONCAVE_SERVICES_JOBS_SQL_SQLITE_H_
#define CONCAVE_SERVICES_JOBS_SQL_SQLITE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "services/jobs/sql/database.h"

namespace concave::jobs::sql {

// Creates the file and its directories if need be, for this user alone.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path,
                                                     absl::Duration timeout);

}  // namespace concave::jobs::sql

#endif  // CONCAVE_SERVICES_JOBS_SQL_SQLITE_H_
