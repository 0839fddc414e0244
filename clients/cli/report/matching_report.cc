#include "clients/cli/report/matching_report.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/cli/terminal/output.h"
#include "clients/cli/terminal/table.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

constexpr int kMostPlacementsInSummary = 60;
constexpr int kMostChoicesInSummary = 12;
constexpr int kLongestBar = 30;

int CountPlaced(const v1::Matching& matching) {
  int placed = 0;
  for (const v1::Assignment& assignment : matching.assignments()) {
    placed += assignment.workers_size();
  }
  return placed;
}

void PrintPlacements(const MarketView& view, const v1::Matching& matching) {
  Table table({{"Firm"}, {"Worker"}, {"Choice", Table::Align::kRight}, {"Contract"}, {"Terms"}});
  for (const v1::Assignment& assignment : matching.assignments()) {
    for (int i = 0; i < assignment.workers_size(); ++i) {
      const std::string contract = i < assignment.contracts_size() ? assignment.contracts(i) : "";
      table.AddRow({assignment.firm(), assignment.workers(i),
                    Ordinal(view.WorkerChoice(assignment, i)), contract, view.Terms(contract)});
    }
  }
  table.Print();
}

void PrintChoices(const MarketView& view, const v1::Matching& matching, Detail detail) {
  const int last_row = detail == Detail::kAll ? INT32_MAX : kMostChoicesInSummary + 1;
  std::map<int, int> workers_by_choice;
  for (const v1::Assignment& assignment : matching.assignments()) {
    for (int i = 0; i < assignment.workers_size(); ++i) {
      ++workers_by_choice[std::min(view.WorkerChoice(assignment, i), last_row)];
    }
  }

  const int workers = view.market().workers_size();
  Table table(
      {{"Choice"}, {"Workers", Table::Align::kRight}, {"Share", Table::Align::kRight}, {""}});
  const auto add_row = [&](const std::string& label, int count) {
    const double share = static_cast<double>(count) / workers;
    const auto bar = static_cast<size_t>(std::lround(share * kLongestBar));
    table.AddRow(
        {label, Grouped(count), absl::StrFormat("%.1f%%", 100 * share), std::string(bar, '#')});
  };
  for (const auto& [choice, count] : workers_by_choice) {
    add_row(Ordinal(choice) + (choice == last_row ? " or later" : ""), count);
  }
  if (const int unplaced = workers - CountPlaced(matching); unplaced > 0) {
    add_row("unplaced", unplaced);
  }
  table.Print();
}

std::vector<std::string> UnplacedWorkers(const v1::Market& market, const v1::Matching& matching) {
  absl::flat_hash_set<absl::string_view> placed;
  for (const v1::Assignment& assignment : matching.assignments()) {
    placed.insert(assignment.workers().begin(), assignment.workers().end());
  }
  std::vector<std::string> unplaced;
  for (const v1::Worker& worker : market.workers()) {
    if (!placed.contains(worker.id())) unplaced.push_back(worker.id());
  }
  return unplaced;
}

// Only a firm with a quota has seats to count. Any other hires one set, or nobody.
std::vector<std::string> Vacancies(const v1::Market& market, const v1::Matching& matching,
                                   Detail detail) {
  absl::flat_hash_map<absl::string_view, int> staff;
  for (const v1::Assignment& assignment : matching.assignments()) {
    staff[assignment.firm()] += assignment.workers_size();
  }
  int64_t seats = 0;
  int64_t seats_left = 0;
  std::vector<std::string> firms_with_seats;
  std::vector<std::string> empty_firms;
  for (const v1::Firm& firm : market.firms()) {
    const int hired = staff[firm.id()];
    seats += firm.quota();
    if (!firm.has_quota() && hired == 0) empty_firms.push_back(firm.id());
    if (hired >= firm.quota()) continue;
    seats_left += firm.quota() - hired;
    firms_with_seats.push_back(absl::StrCat(Grouped(firm.quota() - hired), " at firm ", firm.id()));
  }

  std::vector<std::string> sentences;
  if (seats > 0) {
    const std::string where = ListedUpTo(std::move(firms_with_seats), detail);
    sentences.push_back(absl::StrCat("Seats left: ", Grouped(seats_left), " of ", Grouped(seats),
                                     where.empty() ? "" : " (" + where + ")"));
  }
  if (!empty_firms.empty()) {
    sentences.push_back("Firms with nobody: " + ListedUpTo(std::move(empty_firms), detail));
  }
  return sentences;
}

}  // namespace

std::string PlacedCount(const v1::Market& market, const v1::Matching& matching) {
  return absl::StrCat(Grouped(CountPlaced(matching)), " of ",
                      Counted(market.workers_size(), "worker"), " placed");
}

void PrintMatching(const MarketView& view, const v1::Matching& matching, Detail detail) {
  const int placed = CountPlaced(matching);
  const bool lists_placements = detail == Detail::kAll || placed <= kMostPlacementsInSummary;
  if (placed > 0) {
    PrintLine();
    if (lists_placements) {
      PrintPlacements(view, matching);
      PrintLine();
    }
    PrintChoices(view, matching, detail);
  }

  std::vector<std::string> sentences = Vacancies(view.market(), matching, detail);
  if (std::vector<std::string> unplaced = UnplacedWorkers(view.market(), matching);
      !unplaced.empty()) {
    sentences.insert(sentences.begin(), "Unplaced: " + ListedUpTo(std::move(unplaced), detail));
  }
  if (!lists_placements) {
    sentences.push_back(
        absl::StrCat("For the ", Grouped(placed), " placements, add --all, --csv or --json."));
  }
  if (!sentences.empty()) PrintLine();
  for (const std::string& sentence : sentences) PrintParagraph(sentence);
}

}  // namespace concave::cli
