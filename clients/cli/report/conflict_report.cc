#include "clients/cli/report/conflict_report.h"

#include <algorithm>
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

// Comparing assignments takes quadratic time, and nobody follows a longer argument.
constexpr int kMostAssignmentsCompared = 500;

// An agent's part in an assignment.
struct Stake {
  bool is_firm;
  absl::string_view agent;
  int choice;
  // A worker's firm or contract. She cannot tell apart assignments that give her the same.
  absl::string_view option;
};

struct Contender {
  const v1::Assignment* assignment;
  std::vector<Stake> stakes;
};

Contender ContenderOf(const MarketView& view, const v1::Assignment& assignment) {
  std::vector<Stake> stakes = {{true, assignment.firm(), view.FirmChoice(assignment), {}}};
  for (int i = 0; i < assignment.workers_size(); ++i) {
    stakes.push_back(
        {false, assignment.workers(i), view.WorkerChoice(assignment, i),
         i < assignment.contracts_size() ? assignment.contracts(i) : assignment.firm()});
  }
  return {&assignment, std::move(stakes)};
}

// The same agent's stake in `rival`, if it likes that at least as much.
const Stake* RivalStake(const Stake& own, const Contender& rival) {
  const auto found = std::ranges::find_if(rival.stakes, [&](const Stake& other) {
    return other.is_firm == own.is_firm && other.choice <= own.choice && other.agent == own.agent &&
           (own.is_firm || other.option != own.option);
  });
  return found == rival.stakes.end() ? nullptr : &*found;
}

bool GivesWay(const Contender& contender, const Contender& rival) {
  return contender.assignment != rival.assignment &&
         std::ranges::any_of(contender.stakes,
                             [&](const Stake& own) { return RivalStake(own, rival) != nullptr; });
}

// Strips away, again and again, those that give way to none and those that none gives way to. What
// is left runs in circles.
std::vector<Contender> InCircles(const std::vector<Contender>& contenders) {
  std::vector<std::pair<size_t, size_t>> arrows;
  for (size_t from = 0; from < contenders.size(); ++from) {
    for (size_t to = 0; to < contenders.size(); ++to) {
      if (GivesWay(contenders[from], contenders[to])) arrows.emplace_back(from, to);
    }
  }
  std::vector<bool> is_tail;
  std::vector<bool> is_head;
  for (bool stripped = true; stripped;) {
    is_tail.assign(contenders.size(), false);
    is_head.assign(contenders.size(), false);
    for (const auto& [from, to] : arrows) is_tail[from] = is_head[to] = true;
    stripped = std::erase_if(arrows, [&](const auto& arrow) {
                 return !is_head[arrow.first] || !is_tail[arrow.second];
               }) > 0;
  }
  std::vector<Contender> left;
  for (size_t i = 0; i < contenders.size(); ++i) {
    if (is_tail[i]) left.push_back(contenders[i]);
  }
  return left;
}

// "ann prefers #2 and #5; bo ties it with #3".
std::string Objections(const Contender& contender, const std::vector<Contender>& contenders) {
  std::vector<std::string> clauses;
  for (const Stake& own : contender.stakes) {
    std::vector<std::string> better;
    std::vector<std::string> tied;
    for (size_t i = 0; i < contenders.size(); ++i) {
      const Stake* other = RivalStake(own, contenders[i]);
      if (other == nullptr || other == &own) continue;
      (other->choice < own.choice ? better : tied).push_back(absl::StrCat("#", i + 1));
    }
    if (!better.empty()) clauses.push_back(absl::StrCat(own.agent, " prefers ", Listed(better)));
    if (!tied.empty()) clauses.push_back(absl::StrCat(own.agent, " ties it with ", Listed(tied)));
  }
  return absl::StrJoin(clauses, "; ");
}

void PrintCircles(const std::vector<Contender>& contenders, Detail detail) {
  const int count = static_cast<int>(contenders.size());
  Table table({{"#", Table::Align::kRight}, {"Assignment"}, {"But"}});
  for (int i = 0; i < RowsToShow(count, detail); ++i) {
    const Contender& contender = contenders[static_cast<size_t>(i)];
    table.AddRow(
        {absl::StrCat(i + 1), Describe(*contender.assignment), Objections(contender, contenders)});
  }
  PrintLine();
  table.Print();
  PrintOmission(count, detail);
}

}  // namespace

void PrintConflict(const MarketView& view, const v1::Conflict& conflict, Detail detail) {
  const int size = conflict.assignments_size();
  PrintParagraph(absl::StrCat(
      "Whichever matching you choose, one of ", Counted(size, "assignment"),
      " blocks it: its firm and workers would choose it over what they get. ",
      conflict.proved_minimal() ? "None of them can be left out." : "A shorter list may exist."));

  const auto& core = conflict.core().empty() ? conflict.assignments() : conflict.core();
  std::vector<Contender> contenders;
  if (core.size() <= kMostAssignmentsCompared) {
    for (const v1::Assignment& assignment : core)
      contenders.push_back(ContenderOf(view, assignment));
  }
  contenders = InCircles(contenders);
  if (contenders.empty()) {
    PrintAssignments(conflict.assignments(), detail);
    return;
  }
  const bool is_whole = std::ssize(contenders) == size;
  PrintParagraph(absl::StrCat(
      is_whole ? "They" : absl::StrCat("Start with these ", contenders.size(), ", which"),
      " undo one another: in each, someone would rather have another.",
      is_whole || detail == Detail::kAll ? "" : " --all lists the rest."));
  PrintCircles(contenders, detail);
  if (is_whole || detail == Detail::kSummary) return;
  PrintLine();
  PrintLine("The whole conflict:");
  PrintAssignments(conflict.assignments(), detail);
}

}  // namespace concave::cli
