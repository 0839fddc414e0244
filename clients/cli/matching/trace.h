#ifndef CONCAVE_CLIENTS_CLI_MATCHING_TRACE_H_
#define CONCAVE_CLIENTS_CLI_MATCHING_TRACE_H_

#include <optional>

#include "absl/status/status.h"
#include "clients/cli/command/arguments.h"
#include "clients/cli/command/flag.h"
#include "clients/cli/report/trace_table.h"
#include "concave/v1/solve.pb.h"

namespace concave::cli {

inline constexpr Flag kTraceFlag = {
    .name = "trace",
    .help = "Print each phase and pivot before the answer; with --json, one message a line.",
};
inline constexpr Flag kTraceEveryFlag = {
    .name = "trace-every",
    .type = FlagType::kInteger,
    .value_name = "N",
    .help = "Trace only every Nth pivot.",
};
inline constexpr Flag kTraceIntervalFlag = {
    .name = "trace-interval",
    .type = FlagType::kDuration,
    .value_name = "TIME",
    .help = "Trace at most one pivot in each such interval.",
};
inline constexpr Flag kTraceChangesFlag = {
    .name = "trace-changes",
    .help = "Add the time shares that each pivot changes. Only traces in JSON show them.",
};

v1::TraceOptions ReadTraceOptions(const Arguments& arguments);

// Prints the events of a solve as they come: as a table and then the answer, or as lines of JSON.
class TracePrinter {
 public:
  // Both must outlive the printer. With --json the request is not read, and may be empty.
  TracePrinter(const Arguments& arguments, const v1::SolveRequest& request);

  absl::Status Print(const v1::StreamSolveResponse& event);

 private:
  const Arguments* arguments_;
  const v1::SolveRequest* request_;
  std::optional<TraceTable> table_;
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_MATCHING_TRACE_H_
