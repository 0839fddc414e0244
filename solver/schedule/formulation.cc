#include "solver/schedule/formulation.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace concave {
namespace {

using scarf::ColumnIndex;
using scarf::RowIndex;

// SplitMix64's finaliser: the same pseudo-random numbers on every platform.
uint64_t Scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

RowIndex RowOf(FirmIndex firm) { return RowIndex(firm.value()); }
RowIndex RowOf(const Market& market, WorkerIndex worker) {
  return RowIndex(market.firms().size() + worker.value());
}

// Each member's place among her kept situations, and each row's number of columns.
struct Places {
  // A list for each kept assignment: its firm, then its workers but for followers.
  FlatLists<ColumnIndex, scarf::Entry> entries;
  IndexedVector<RowIndex, int32_t> lengths;
};

Places FindPlaces(const Market& market, std::span<const AssignmentIndex> kept,
                  const IndexedVector<WorkerIndex, bool>& followers, Budget& budget) {
  Places places;
  places.lengths.resize(market.firms().size() + market.workers().size());
  places.entries.Reserve(std::ssize(kept), 3 * std::ssize(kept));
  for (const AssignmentIndex assignment : kept) {
    const RowIndex firm = RowOf(market.firm(assignment));
    places.entries.Append({firm, places.lengths[firm]++});
    for (const auto [worker, wish] : market.members(assignment)) {
      if (followers[worker]) continue;
      places.entries.Append({RowOf(market, worker), wish});
      ++places.lengths[RowOf(market, worker)];
    }
    places.entries.EndList();
    if (!budget.Spend(4)) return places;
  }
  // Entries are in the order of assignments, so sorting by wish and address sorts situations.
  FlatLists<RowIndex, std::pair<int32_t, scarf::Entry*>> by_row(places.lengths);
  IndexedVector<RowIndex, int32_t> filled(places.lengths.size());
  for (const ColumnIndex column : places.entries.indices()) {
    for (scarf::Entry& entry : places.entries[column].subspan(1)) {
      by_row[entry.row][filled[entry.row]++] = {entry.place, &entry};
    }
    if (!budget.Spend(4)) return places;
  }
  for (const WorkerIndex worker : market.workers()) {
    const auto situations = by_row[RowOf(market, worker)];
    std::ranges::sort(situations);
    for (int32_t place = 0; const auto& [wish, entry] : situations) entry->place = place++;
    if (!budget.Spend(4 * std::ssize(situations))) break;
  }
  return places;
}

// For each column in listing order, when it is admitted.
using Turns = IndexedVector<ColumnIndex, ColumnIndex>;

// Orders columns by the chance that no member, offered one of its columns at random, would find it
// better. Those that all members rank high come first, and are seldom displaced later.
Turns BestFirst(const Places& places) {
  constexpr int32_t kGrades = 1024;
  constexpr int64_t kCertain = int64_t{1} << 30;
  const int32_t num_grades = std::min(kGrades, 2 * places.entries.size());
  IndexedVector<ColumnIndex, int32_t> grades(places.entries.size());
  std::vector<int32_t> starts(num_grades + 1);
  for (const ColumnIndex column : grades.indices()) {
    int64_t chance = kCertain;
    for (const auto [row, place] : places.entries[column]) {
      const int64_t length = places.lengths[row];
      chance = chance * (2 * (length - place) - 1) / (2 * length);
    }
    grades[column] = num_grades - 1 - static_cast<int32_t>(chance * num_grades / kCertain);
    ++starts[grades[column] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Turns turns;
  turns.reserve(grades.size());
  for (const int32_t grade : grades) turns.push_back(ColumnIndex(starts[grade]++));
  return turns;
}

Formulation Assemble(const Market& market, const Scheme& scheme,
                     std::span<const AssignmentIndex> kept, const Places& places,
                     const Turns& turns, Budget& budget) {
  Formulation formulation;
  formulation.num_firms = market.firms().size();
  scarf::Problem& problem = formulation.problem;
  problem.capacities.reserve(places.lengths.size());
  for (const FirmIndex firm : market.firms()) problem.capacities.push_back(scheme.capacity(firm));
  for (const WorkerIndex worker : market.workers()) {
    problem.capacities.push_back(scheme.supply(worker));
  }
  problem.perturbations.resize(places.lengths.size());
  problem.rankings = FlatLists<RowIndex, ColumnIndex>(places.lengths);
  IndexedVector<ColumnIndex, int32_t> sizes(places.entries.size());
  for (const ColumnIndex listed : sizes.indices()) {
    sizes[turns[listed]] = static_cast<int32_t>(places.entries[listed].size());
  }
  problem.columns = FlatLists<ColumnIndex, scarf::Entry>(sizes);
  problem.weights.resize(problem.columns.num_items());
  formulation.assignments.resize(sizes.size());
  // In listing order, so that the market and the scheme are read from end to end.
  for (const ColumnIndex listed : sizes.indices()) {
    const AssignmentIndex assignment = kept[listed.value()];
    const ColumnIndex column = turns[listed];
    formulation.assignments[column] = assignment;
    Rational* weights = &problem.weights[problem.columns.start(column)];
    // There are followers only under the default scheme, where all members' intensities are equal.
    for (int32_t k = 0; const scarf::Entry& entry : places.entries[listed]) {
      problem.columns[column][k] = entry;
      problem.rankings[entry.row][entry.place] = column;
      weights[k] =
          k == 0 ? scheme.firm_intensity(assignment) : scheme.worker_intensity(assignment, k - 1);
      ++k;
    }
    if (!budget.Spend(10)) break;
  }
  return formulation;
}

}  // namespace

Column Formulation::Meaning(ColumnIndex column) const {
  if (!problem.is_slack(column)) return assignments[column];
  const int32_t row = problem.row_of(column).value();
  return row < num_firms ? Column(FirmIndex(row)) : Column(WorkerIndex(row - num_firms));
}

Formulation FormulateAsInPaper(const Market& market, const Scheme& scheme, Budget& budget) {
  if (market.assignments().empty()) return {};
  std::vector<AssignmentIndex> all;
  Turns turns;
  const FirmIndex first(0);
  const int32_t num_others = market.assignments().size() - market.ranking(first).size();
  for (const AssignmentIndex assignment : market.assignments()) {
    all.push_back(assignment);
    turns.push_back(ColumnIndex((assignment.value() + num_others) % market.assignments().size()));
  }
  const Places places =
      FindPlaces(market, all, IndexedVector<WorkerIndex, bool>(market.workers().size()), budget);
  if (budget.stop()) return {};
  Formulation formulation = Assemble(market, scheme, all, places, turns, budget);
  formulation.problem.starting_row = RowOf(first);
  return formulation;
}

Formulation Formulate(const Market& market, const Scheme& scheme,
                      std::span<const AssignmentIndex> kept,
                      const IndexedVector<WorkerIndex, bool>& followers, Budget& budget) {
  const Places places = FindPlaces(market, kept, followers, budget);
  if (budget.stop()) return {};
  Formulation formulation = Assemble(market, scheme, kept, places, BestFirst(places), budget);
  for (const RowIndex row : formulation.problem.perturbations.indices()) {
    // Workers get far more than firms, so that in a tie the firm fills up and does the choosing.
    // The other way round takes several times as many pivots where pairs have many contracts.
    const int32_t scale = row.value() < formulation.num_firms ? 1 : 256;
    formulation.problem.perturbations[row] =
        scale * (1 + static_cast<int32_t>(Scramble(row.value() + 1) >> 44));
  }
  return formulation;
}

}  // namespace concave
