#include "clients/cli/report/trace_table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/terminal/output.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

constexpr size_t kMaxWidth = 40;
constexpr absl::string_view kIdleWorker = "idle worker ";

// The paper's notation, f1:{w1,w2}, for an Assignment or an Entry.
template <typename Set>
std::string SetLabel(const std::string& firm, const Set& set) {
  const auto& members = set.contracts().empty() ? set.workers() : set.contracts();
  return absl::StrCat(firm, ":{", absl::StrJoin(members, ","), "}");
}

std::string Label(const v1::Column& column) {
  if (column.has_idle_firm()) return "idle firm " + column.idle_firm();
  if (column.has_idle_worker()) return absl::StrCat(kIdleWorker, column.idle_worker());
  if (column.has_assignment()) return SetLabel(column.assignment().firm(), column.assignment());
  return "-";
}

size_t WidestLabel(const v1::Market& market) {
  size_t width = kIdleWorker.size();
  for (const v1::Worker& worker : market.workers()) {
    width = std::max(width, kIdleWorker.size() + DisplayWidth(worker.id()));
  }
  for (const v1::Firm& firm : market.firms()) {
    width = std::max(width, DisplayWidth("idle firm " + firm.id()));
    for (const v1::Entry& entry : firm.ranking()) {
      width = std::max(width, DisplayWidth(SetLabel(firm.id(), entry)));
    }
  }
  return width;
}

}  // namespace

const char* PhaseName(v1::Phase phase) {
  switch (phase) {
    case v1::PHASE_PRESOLVE:
      return "Presolving";
    case v1::PHASE_DEFERRED_ACCEPTANCE:
      return "Running deferred acceptance";
    case v1::PHASE_PIVOTING:
      return "Pivoting";
    case v1::PHASE_DOMINATING:
      return "Looking for a dominating matching";
    case v1::PHASE_SEARCH:
      return "Searching";
    case v1::PHASE_CONFLICT:
      return "Narrowing down the conflict";
    case v1::PHASE_CLOSEST:
      return "Looking for the closest matching";
    case v1::PHASE_VERIFYING:
      return "Verifying";
    default:
      return "Solving";
  }
}

TraceTable::TraceTable(const v1::Market& market)
    : width_(std::min(WidestLabel(market), kMaxWidth)) {}

void TraceTable::PrintPhase(v1::Phase phase) {
  PrintLine(PhaseName(phase));
  has_headings_ = false;
}

void TraceTable::PrintPivot(const v1::Pivot& pivot) {
  if (!has_headings_) PrintRow("Step", "Enters", "Leaves", "Next", "Time");
  has_headings_ = true;
  PrintRow(absl::StrCat(pivot.step()), Label(pivot.entering()), Label(pivot.leaving()),
           Label(pivot.next()), pivot.time());
}

void TraceTable::PrintRow(absl::string_view step, const std::string& entering,
                          const std::string& leaving, const std::string& next,
                          absl::string_view time) const {
  std::string line = absl::StrFormat("%8s  ", step);
  for (const std::string* label : {&entering, &leaving, &next}) {
    const std::string cell = formats::Printable(*label);
    line.append(cell).append(width_ - std::min(width_, DisplayWidth(cell)) + 2, ' ');
  }
  PrintLine(absl::StrCat(line, time));
}

}  // namespace concave::cli
