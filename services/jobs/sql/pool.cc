#include "services/jobs/sql/pool.h"

#include <algorithm>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"

namespace concave::jobs::sql {

Rows Session::Run(absl::string_view statement, absl::Span<const Parameter> parameters) {
  if (!status_.ok()) return {};
  absl::StatusOr<Rows> rows = connection_.Run(absl::StrReplaceAll(statement, dialect_), parameters);
  status_ = rows.status();
  return rows.ok() ? *std::move(rows) : Rows();
}

Cell Session::Value(absl::string_view statement, absl::Span<const Parameter> parameters) {
  Rows rows = Run(statement, parameters);
  return rows.empty() ? Cell() : std::move(rows.front().front());
}

absl::Status Pool::Use(absl::FunctionRef<void(Session&)> work) {
  absl::StatusOr<std::unique_ptr<Connection>> connection = Borrow();
  if (!connection.ok()) return connection.status();
  std::unique_ptr<Connection> sound_connection;
  const absl::Cleanup give_back = [&] { Return(std::move(sound_connection)); };
  if (*connection == nullptr || !(*connection)->IsAlive()) connection = database_.Connect();
  if (!connection.ok()) return connection.status();
  Session session(**connection, dialect_);
  work(session);
  if (session.status().ok() || (*connection)->Reset()) sound_connection = *std::move(connection);
  return session.status();
}

absl::StatusOr<std::unique_ptr<Connection>> Pool::Borrow() {
  std::unique_lock lock(mutex_);
  const auto patience = absl::ToChronoMilliseconds(std::min(timeout_, absl::Hours(24)));
  if (!returned_.wait_for(lock, patience, [&] { return borrowed_ < size_; })) {
    return absl::UnavailableError("the job store is unavailable: every connection to it is busy");
  }
  ++borrowed_;
  if (idle_.empty()) return nullptr;
  std::unique_ptr<Connection> connection = std::move(idle_.back());
  idle_.pop_back();
  return connection;
}

void Pool::Return(std::unique_ptr<Connection> connection) {
  // What broke one connection may have broken all without a sign, as a failover does.
  std::vector<std::unique_ptr<Connection>> suspects;
  const std::lock_guard lock(mutex_);
  if (connection == nullptr) {
    suspects.swap(idle_);
  } else {
    idle_.push_back(std::move(connection));
  }
  --borrowed_;
  returned_.notify_one();
}

}  // namespace concave::jobs::sql
