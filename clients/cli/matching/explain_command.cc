#include "clients/cli/matching/answer.h"
#include "clients/cli/matching/commands.h"
#include "clients/cli/matching/steps.h"
#include "clients/cli/terminal/output.h"
#include "concave/v1/explain.pb.h"

namespace concave::cli {
namespace {

constexpr Flag kWorker = {
    .name = "worker",
    .type = FlagType::kText,
    .value_name = "ID",
    .help = "Explain the matching to this worker.",
};
constexpr Flag kFirm = {
    .name = "firm",
    .type = FlagType::kText,
    .value_name = "ID",
    .help = "Explain the matching to this firm.",
};

void PrintExplanation(const v1::ExplainResponse& explanation, Detail detail) {
  PrintParagraph(explanation.summary());
  if (!explanation.options().empty()) PrintLine();
  for (int i = 0; i < RowsToShow(explanation.options_size(), detail); ++i) {
    PrintParagraph(explanation.options(i).message(), "  - ");
  }
  PrintOmission(explanation.options_size(), detail);
}

absl::Status Explain(const Arguments& arguments, Service& service, const Problem& problem) {
  const absl::StatusOr<v1::SolveResponse*> found = problem.response_path
                                                       ? ReadResponse(arguments, problem)
                                                       : SolveWithProgress(service, problem);
  if (!found.ok()) return found.status();
  const v1::SolveResponse& answer = **found;
  if (!answer.has_matching() && !answer.has_closest()) {
    if (problem.response_path) return absl::InvalidArgumentError("the response has no matching");
    return absl::NotFoundError("no matching was found to explain. " + answer.undecided().message());
  }

  auto& request = RequestFor<v1::ExplainRequest>(problem);
  *request.mutable_matching() =
      answer.has_matching() ? answer.matching() : answer.closest().matching();
  if (arguments.Has(kWorker)) request.set_worker(arguments.Text(kWorker));
  if (arguments.Has(kFirm)) request.set_firm(arguments.Text(kFirm));
  v1::ExplainResponse explanation;
  if (absl::Status status = service.Explain(request, explanation); !status.ok()) return status;

  if (!answer.has_matching() && !answer.closest().blocks().empty()) {
    PrintMessage("Note: this explains the closest matching, which is not stable.");
  }
  if (arguments.Switch(kJsonFlag)) {
    PrintJson(explanation);
  } else {
    PrintExplanation(explanation, DetailOf(arguments));
  }
  return absl::OkStatus();
}

absl::Status Run(const Arguments& arguments) {
  if (arguments.Has(kWorker) == arguments.Has(kFirm)) {
    return absl::InvalidArgumentError("explain needs either --worker ID or --firm ID");
  }
  return RunOnProblem(arguments, Operands::kMarketAndResponse, Explain);
}

}  // namespace

Command ExplainCommand() {
  return {
      .name = "explain",
      .operands = "FILE [RESPONSE]",
      .max_operands = 2,
      .summary = "Say why a worker or a firm does no better",
      .description =
          "Says why each option that a worker or a firm prefers is out of reach. The matching is "
          "that in RESPONSE; without one, the market is solved first.",
      .flags = WithProblemFlags({{.title = "Subject", .flags = {kWorker, kFirm}},
                                 {.title = "Output", .flags = {kJsonFlag, kAllFlag}},
                                 SolvingFlags()}),
      .examples = {"concave explain examples/school_choice.json --worker pupil-6",
                   "concave explain market.json answer.json --firm f2"},
      .run = Run,
  };
}

}  // namespace concave::cli
