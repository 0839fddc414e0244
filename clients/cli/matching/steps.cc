#include "clients/cli/matching/steps.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "clients/cli/connection/flags.h"
#include "clients/cli/formats/message_file.h"
#include "clients/cli/matching/answer.h"
#include "clients/cli/matching/ties.h"
#include "clients/cli/terminal/progress_line.h"

namespace concave::cli {
namespace {

constexpr absl::Duration kProgressInterval = absl::Milliseconds(100);

// Whether the text starts as a line of `solve --json --trace` does.
bool IsTraceEvent(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  if (!absl::ConsumePrefix(&text, "{")) return false;
  text = absl::StripLeadingAsciiWhitespace(text);
  return absl::StartsWith(text, "\"phase\"") || absl::StartsWith(text, "\"pivot\"") ||
         absl::StartsWith(text, "\"result\"");
}

absl::StatusOr<v1::SolveResponse*> ParseTrace(formats::Input input) {
  // An event starts a line, even in a trace that has been indented. Blank lines take the place of
  // all but the last, so that an error names the right line.
  if (const size_t last = input.bytes.rfind("\n{"); last != std::string::npos) {
    const auto end = input.bytes.begin() + static_cast<std::ptrdiff_t>(last);
    input.bytes.erase(std::remove_if(input.bytes.begin(), end, [](char c) { return c != '\n'; }),
                      end);
  }
  const std::string name = input.name;
  auto& event = NewLasting<v1::StreamSolveResponse>();
  if (absl::Status read = formats::ParseMessage(std::move(input), event); !read.ok()) return read;
  if (!event.has_result()) {
    return absl::InvalidArgumentError(name + ": the trace ends before its result");
  }
  return event.mutable_result();
}

absl::StatusOr<v1::SolveResponse*> ParseResponse(formats::Input input) {
  if (IsTraceEvent(input.bytes)) return ParseTrace(std::move(input));
  auto& response = NewLasting<v1::SolveResponse>();
  if (absl::Status read = formats::ParseMessage(std::move(input), response); !read.ok())
    return read;
  return &response;
}

}  // namespace

std::vector<FlagGroup> WithProblemFlags(std::vector<FlagGroup> groups) {
  groups = WithMarketFlags(std::move(groups));
  groups.push_back(ConnectionFlags());
  return groups;
}

absl::Status RunOnProblem(const Arguments& arguments,
                          absl::Status (*run)(const Arguments&, Service&, const Problem&)) {
  const absl::StatusOr<std::unique_ptr<Service>> service = Connect(arguments);
  if (!service.ok()) return service.status();
  const absl::StatusOr<Problem> problem = ReadProblem(arguments);
  if (!problem.ok()) return problem.status();
  return run(arguments, **service, *problem);
}

absl::StatusOr<v1::SolveResponse*> SolveWithProgress(Service& service, const Problem& problem) {
  auto& response = NewLasting<v1::SolveResponse>();
  absl::Status status;
  if (ProgressLine::IsShown()) {
    auto& request = RequestFor<v1::StreamSolveRequest>(problem);
    *request.mutable_options() = problem.request->options();
    SetDuration(kProgressInterval, *request.mutable_trace()->mutable_min_interval());
    ProgressLine line("Solving");
    status = service.StreamSolve(request, [&](v1::StreamSolveResponse& event) {
      const v1::Pivot& pivot = event.pivot();
      const v1::Phase phase = event.has_pivot() ? v1::PHASE_PIVOTING : event.phase();
      line.Update(DescribeProgress(phase, pivot.step(), pivot.progress()));
      if (event.has_result()) response = event.result();
      return true;
    });
  } else {
    status = service.Solve(*problem.request, response);
  }
  if (!status.ok()) return status;
  response.mutable_notices()->MergeFrom(problem.notices);
  return &response;
}

absl::StatusOr<v1::SolveResponse*> ReadResponse(const Arguments& arguments,
                                                const Problem& problem) {
  if (!problem.response_path) {
    return absl::InvalidArgumentError("no RESPONSE: give a file that `concave solve --json` wrote");
  }
  absl::StatusOr<formats::Input> input = formats::ReadInput(*problem.response_path);
  if (!input.ok()) return input.status();
  absl::StatusOr<v1::SolveResponse*> parsed = ParseResponse(*std::move(input));
  if (!parsed.ok()) return parsed;
  v1::SolveResponse& response = **parsed;
  // Some JSON writers leave out an empty message.
  if (response.outcome() == v1::OUTCOME_STABLE_MATCHING) response.mutable_matching();
  if (response.has_tie_break()) *problem.request->mutable_tie_break() = response.tie_break();
  if (absl::Status ties = ApplyTieFlags(arguments, *problem.request); !ties.ok()) return ties;
  return &response;
}

}  // namespace concave::cli
