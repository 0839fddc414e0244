#include "solver/concavity/region.h"

#include <utility>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace concave::concavity {
namespace {

constexpr int64_t kBytesPerCell = 96;

class RegionMaker {
 public:
  RegionMaker(const Market& market, Budget& budget, MemoryClaim& memory)
      : market_(market), budget_(budget), memory_(memory) {}

  std::optional<Region> Make(std::span<const AssignmentIndex> core) && {
    for (const AssignmentIndex assignment : core) {
      if (!AddColumn(assignment)) return std::nullopt;
    }
    region_.num_core_rows = region_.agents.size();
    region_.num_core_columns = region_.assignments.size();

    for (const RowIndex row : region_.core_rows()) {
      const Agent agent = region_.agents[row];
      if (const auto* firm = std::get_if<FirmIndex>(&agent)) {
        for (const AssignmentIndex assignment : market_.ranking(*firm)) List(row, assignment);
      } else {
        for (const Situation& each : market_.situations(std::get<WorkerIndex>(agent))) {
          List(row, each.assignment);
        }
      }
      if (budget_.stop()) return std::nullopt;
      region_.columns.EndList();
    }
    return std::move(region_);
  }

 private:
  bool AddColumn(AssignmentIndex assignment) {
    columns_[assignment] = ColumnIndex(region_.assignments.size());
    region_.assignments.push_back(assignment);
    const FirmIndex firm = market_.firm(assignment);
    region_.cells.Append(
        {.row = RowOf(firm, market_.seats(firm)), .seats = market_.seats(assignment)});
    for (const Member& member : market_.members(assignment)) {
      region_.cells.Append({.row = RowOf(member.worker, 1), .seats = 1});
    }
    region_.cells.EndList();
    return budget_.Spend(8 + 8 * std::ssize(market_.members(assignment))) &&
           memory_.Resize(kBytesPerCell * region_.cells.num_items());
  }

  RowIndex RowOf(Agent agent, int32_t seats) {
    const int32_t number = std::visit([](auto index) { return index.value(); }, agent);
    const auto [at, is_new] = rows_.try_emplace({agent.index(), number}, region_.agents.size());
    if (is_new) {
      region_.agents.push_back(agent);
      region_.seats.push_back(seats);
    }
    return at->second;
  }

  // Appends to the row's order.
  void List(RowIndex row, AssignmentIndex assignment) {
    if (budget_.stop() || (!columns_.contains(assignment) && !AddColumn(assignment))) return;
    const ColumnIndex column = columns_[assignment];
    for (Cell& cell : region_.cells[column]) {
      if (cell.row == row) cell.place = listed_ - region_.columns.start(row);
    }
    ++listed_;
    region_.columns.Append(column);
    budget_.Spend(4 + std::ssize(region_.cells[column]) / 4);
  }

  const Market& market_;
  Budget& budget_;
  MemoryClaim& memory_;
  Region region_;
  absl::flat_hash_map<std::pair<size_t, int32_t>, RowIndex> rows_;
  absl::flat_hash_map<AssignmentIndex, ColumnIndex> columns_;
  int32_t listed_ = 0;
};

}  // namespace

Rational Region::capacity(const Scheme& scheme, RowIndex row) const {
  if (const auto* firm = std::get_if<FirmIndex>(&agents[row])) return scheme.capacity(*firm);
  return scheme.supply(std::get<WorkerIndex>(agents[row]));
}

Rational Region::intensity(const Scheme& scheme, ColumnIndex column, int32_t cell) const {
  return cell == 0 ? scheme.firm_intensity(assignments[column])
                   : scheme.worker_intensity(assignments[column], cell - 1);
}

std::optional<Region> MakeRegion(const Market& market, std::span<const AssignmentIndex> core,
                                 Budget& budget, MemoryClaim& memory) {
  return RegionMaker(market, budget, memory).Make(core);
}

}  // namespace concave::concavity
