#include "clients/cli/report/conflict_report.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/cli/terminal/output.h"
#include "clients/cli/terminal/table.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

// An agent's part in one assignment of the conflict.
struct Stake {
  // The assignment's, from 1.
  int number;
  int choice;
  // A worker cannot tell two assignments apart if they give her the same firm or contract.
  absl::string_view option;
};

using Stakes = absl::flat_hash_map<absl::string_view, std::vector<Stake>>;

Stake WorkerStake(const MarketView& view, const v1::Assignment& assignment, int position,
                  int number) {
  const bool by_contract = position < assignment.contracts_size();
  return {number, view.WorkerChoice(assignment, position),
          by_contract ? assignment.contracts(position) : assignment.firm()};
}

// Adds "ann prefers #2 and #5" and "ann ties it with #3", where they hold.
void AddRivals(const std::string& agent, const Stake& own, const std::vector<Stake>& stakes,
               std::vector<std::string>& clauses) {
  std::vector<std::string> better;
  std::vector<std::string> tied;
  for (const Stake& other : stakes) {
    if (other.number == own.number || (!own.option.empty() && other.option == own.option)) continue;
    if (other.choice < own.choice) better.push_back(absl::StrCat("#", other.number));
    if (other.choice == own.choice) tied.push_back(absl::StrCat("#", other.number));
  }
  for (auto [verb, rivals] :
       {std::pair(" prefers ", &better), std::pair(" ties it with ", &tied)}) {
    if (!rivals->empty()) clauses.push_back(agent + verb + ListedUpTo(*rivals, Detail::kSummary));
  }
}

}  // namespace

void PrintConflict(const MarketView& view, const v1::Conflict& conflict, Detail detail) {
  const Repeated<v1::Assignment>& assignments = conflict.assignments();
  Stakes firms;
  Stakes workers;
  for (int i = 0; i < assignments.size(); ++i) {
    const v1::Assignment& assignment = assignments[i];
    firms[assignment.firm()].push_back({i + 1, view.FirmChoice(assignment), {}});
    for (int k = 0; k < assignment.workers_size(); ++k) {
      workers[assignment.workers(k)].push_back(WorkerStake(view, assignment, k, i + 1));
    }
  }

  PrintParagraph(absl::StrCat(
      "Whichever matching you choose, one of these ", Counted(assignments.size(), "assignment"),
      " blocks it: its firm and workers would choose it over what they get. They involve ",
      Counted(static_cast<int64_t>(firms.size()), "firm"), " and ",
      Counted(static_cast<int64_t>(workers.size()), "worker"), ". ",
      conflict.proved_minimal() ? "None can be left out." : "A shorter list may exist."));
  PrintLine();

  Table table({{"#", Table::Align::kRight}, {"Assignment"}, {"But"}});
  for (int i = 0; i < RowsToShow(assignments.size(), detail); ++i) {
    const v1::Assignment& assignment = assignments[i];
    std::vector<std::string> clauses;
    AddRivals(assignment.firm(), {i + 1, view.FirmChoice(assignment), {}}, firms[assignment.firm()],
              clauses);
    for (int k = 0; k < assignment.workers_size(); ++k) {
      const std::string& worker = assignment.workers(k);
      AddRivals(worker, WorkerStake(view, assignment, k, i + 1), workers[worker], clauses);
    }
    table.AddRow({absl::StrCat(i + 1), Describe(assignment), absl::StrJoin(clauses, "; ")});
  }
  table.Print();
  PrintOmission(assignments.size(), detail);
}

}  // namespace concave::cli
