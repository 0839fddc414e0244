#ifndef CONCAVE_SERVICES_JOBS_SQL_POSTGRES_H_
#define CONCAVE_SERVICES_JOBS_SQL_POSTGRES_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "services/jobs/sql/database.h"

namespace concave::jobs::sql {

// Reads the URI without connecting. No error quotes it, since it may hold a password.
absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& uri,
                                                       absl::Duration timeout);

}  // namespace concave::jobs::sql

#endif  // CONCAVE_SERVICES_JOBS_SQL_POSTGRES_H_
