#ifndef CONCAVE_SERVICES_JOBS_SQL_POOL_H_
#define CONCAVE_SERVICES_JOBS_SQL_POOL_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "absl/types/span.h"
#include "services/jobs/sql/database.h"

namespace concave::jobs::sql {

// Runs statements until one fails. From then on it runs none, and each returns no rows, so that a
// series of them needs one check, at its end.
class Session {
 public:
  Session(Connection& connection, const Database::Dialect& dialect)
      : connection_(connection), dialect_(dialect) {}

  // `statement` is the program's own text; anything else goes in `parameters`.
  Rows Run(absl::string_view statement, absl::Span<const Parameter> parameters = {});
  // The first value of the first row, or an empty one.
  Cell Value(absl::string_view statement, absl::Span<const Parameter> parameters = {});

  // Keeps the first failure.
  void Update(const absl::Status& status) { status_.Update(status); }
  const absl::Status& status() const { return status_; }
  Connection& connection() { return connection_; }

 private:
  Connection& connection_;
  const Database::Dialect& dialect_;
  absl::Status status_;
};

// A few connections, made when needed and replaced when they fail. Thread-safe.
class Pool {
 public:
  Pool(Database& database, int size, absl::Duration timeout)
      : database_(database), dialect_(database.dialect()), size_(size), timeout_(timeout) {}

  // Returns the session's status. A failure rolls back.
  absl::Status Use(absl::FunctionRef<void(Session&)> work);

 private:
  // Takes one of the places. Null if the place has no connection.
  absl::StatusOr<std::unique_ptr<Connection>> Borrow();
  void Return(std::unique_ptr<Connection> connection);

  Database& database_;
  const Database::Dialect dialect_;
  const int size_;
  const absl::Duration timeout_;

  std::mutex mutex_;
  std::condition_variable returned_;
  std::vector<std::unique_ptr<Connection>> idle_;
  int borrowed_ = 0;
};

}  // namespace concave::jobs::sql

#endif  // CONCAVE_SERVICES_JOBS_SQL_POOL_H_
