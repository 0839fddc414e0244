#include <optional>

#include "clients/cli/matching/answer.h"
#include "clients/cli/matching/commands.h"
#include "clients/cli/matching/steps.h"
#include "clients/cli/report/trace_table.h"
#include "clients/cli/terminal/output.h"

namespace concave::cli {
namespace {

constexpr Flag kTrace = {
    .name = "trace",
    .help = "Print each phase and pivot before the answer; with --json, one message a line.",
};
constexpr Flag kTraceEvery = {
    .name = "trace-every",
    .type = FlagType::kInteger,
    .value_name = "N",
    .help = "Trace only every Nth pivot.",
};
constexpr Flag kTraceInterval = {
    .name = "trace-interval",
    .type = FlagType::kDuration,
    .value_name = "TIME",
    .help = "Trace at most one pivot in each such interval.",
};
constexpr Flag kTraceChanges = {
    .name = "trace-changes",
    .help = "With --json, trace the time shares that each pivot changes.",
};

bool WantsTrace(const Arguments& arguments) {
  return arguments.Switch(kTrace) || arguments.Has(kTraceEvery) || arguments.Has(kTraceInterval) ||
         arguments.Switch(kTraceChanges);
}

const v1::StreamSolveRequest& TraceRequest(const Arguments& arguments, const Problem& problem) {
  auto& request = RequestFor<v1::StreamSolveRequest>(problem);
  *request.mutable_options() = problem.request->options();
  v1::TraceOptions& trace = *request.mutable_trace();
  trace.set_every_nth_pivot(arguments.Integer(kTraceEvery));
  trace.set_include_changes(arguments.Switch(kTraceChanges));
  if (arguments.Has(kTraceInterval)) {
    SetDuration(arguments.Duration(kTraceInterval), *trace.mutable_min_interval());
  }
  return request;
}

absl::Status Trace(const Arguments& arguments, Service& service, const Problem& problem) {
  std::optional<TraceTable> table;
  if (!arguments.Switch(kJsonFlag)) table.emplace(problem.request->market());
  absl::Status printed;
  const auto print = [&](v1::StreamSolveResponse& event) {
    if (event.has_result()) event.mutable_result()->mutable_notices()->MergeFrom(problem.notices);
    if (!table) {
      PrintJsonLine(event);
    } else if (event.has_phase()) {
      table->PrintPhase(event.phase());
    } else if (event.has_pivot()) {
      table->PrintPivot(event.pivot());
    } else if (event.has_result()) {
      PrintLine();
      printed = PrintAnswer(arguments, *problem.request, event.result());
    }
    return FlushOutput().ok();
  };
  const absl::Status status = service.StreamSolve(TraceRequest(arguments, problem), print);
  return status.ok() ? printed : status;
}

absl::Status Solve(const Arguments& arguments, Service& service, const Problem& problem) {
  const absl::StatusOr<v1::SolveResponse*> response = SolveWithProgress(service, problem);
  if (!response.ok()) return response.status();
  return PrintAnswer(arguments, *problem.request, **response);
}

absl::Status Run(const Arguments& arguments) {
  if (absl::Status checked = CheckAnswerFlags(arguments); !checked.ok()) return checked;
  if (WantsTrace(arguments) && arguments.Switch(kCsvFlag)) {
    return absl::InvalidArgumentError("--trace and --csv cannot be used together");
  }
  if (arguments.Switch(kTraceChanges) && !arguments.Switch(kJsonFlag)) {
    return absl::InvalidArgumentError("--trace-changes needs --json");
  }
  return RunOnProblem(arguments, WantsTrace(arguments) ? Trace : Solve);
}

}  // namespace

Command SolveCommand() {
  return {
      .name = "solve",
      .operands = "FILE",
      .max_operands = 1,
      .summary = "Find a stable matching, or prove that none exists",
      .description =
          "Finds a stable matching, or proves that none exists and gives the closest one. An "
          "independent checker passes every answer.\n\n"
          "FILE holds a request or a bare market, as JSON or as text or binary Protobuf; - is "
          "standard input. Flags override the file's options. Without --server, the market is "
          "solved in this process.",
      .flags = WithProblemFlags({
          AnswerFlags(),
          SolvingFlags(),
          {.title = "Tracing", .flags = {kTrace, kTraceEvery, kTraceInterval, kTraceChanges}},
      }),
      .examples = {"concave solve examples/school_choice.json",
                   "concave solve market.json --time-limit 30s --json > answer.json",
                   "concave solve market.json --method scarf --order paper --trace"},
      .run = Run,
  };
}

}  // namespace concave::cli
