#include "clients/cli/tables/result_csv.h"

#include <csv.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/spelling.h"

namespace concave::tables {
namespace {

struct Placement {
  std::string_view firm;
  std::string_view contract;
};

bool StartsFormula(std::string_view text) {
  // Some spreadsheets take the full-width signs too.
  constexpr std::array<std::string_view, 8> kSigns = {"=",      "+",      "-",      "@",
                                                      "\uff1d", "\uff0b", "\uff0d", "\uff20"};
  text = Trim(text.substr(std::min(text.find_first_not_of("\" "), text.size())));
  return std::ranges::any_of(kSigns, [&](std::string_view sign) { return text.starts_with(sign); });
}

// An apostrophe keeps a formula text. Where the semicolon is the usual delimiter, a spreadsheet
// starts a new cell after each one.
std::string Inert(std::string_view id) {
  const std::string printable = formats::Printable(id);
  std::string inert;
  for (std::string_view rest = printable; !rest.empty();) {
    const std::string_view part = rest.substr(0, std::min(rest.find(';'), rest.size() - 1) + 1);
    if (StartsFormula(part)) inert += '\'';
    inert += part;
    rest.remove_prefix(part.size());
  }
  return inert;
}

void AppendCell(std::string_view id, std::string& out) {
  const std::string text = Inert(id);
  if (text.find_first_of(",;\"") == std::string::npos && Trim(text) == text) {
    out += text;
  } else {
    const size_t start = out.size();
    out.resize(start + csv_write(nullptr, 0, text.data(), text.size()));
    csv_write(out.data() + start, out.size() - start, text.data(), text.size());
  }
  out += ',';
}

std::string ChoiceNumber(const v1::Worker& worker, const Placement& placement) {
  const bool has_contract = !placement.contract.empty();
  const auto& choices = has_contract ? worker.contracts() : worker.firms();
  int number = 0;
  for (int i = 0; i < choices.size(); ++i) {
    if (i == 0 || i >= worker.ranks_size() || worker.ranks(i) != worker.ranks(i - 1)) ++number;
    if (choices[i] == (has_contract ? placement.contract : placement.firm)) {
      return std::to_string(number);
    }
  }
  return "";
}

}  // namespace

std::string ResultCsv(const v1::SolveRequest& request, const v1::SolveResponse& response) {
  const bool is_stable = response.outcome() == v1::OUTCOME_STABLE_MATCHING;
  std::string out = is_stable
                        ? "worker,firm,contract,choice\n"
                        : "worker,firm (not stable),contract (not stable),choice (not stable)\n";
  if (!is_stable && !response.has_closest()) return out;

  absl::flat_hash_map<std::string_view, Placement> placements;
  const v1::Matching& matching = is_stable ? response.matching() : response.closest().matching();
  for (const v1::Assignment& assignment : matching.assignments()) {
    for (int i = 0; i < assignment.workers_size(); ++i) {
      Placement& placement = placements[assignment.workers(i)];
      placement.firm = assignment.firm();
      if (i < assignment.contracts_size()) placement.contract = assignment.contracts(i);
    }
  }
  for (const v1::Worker& worker : request.market().workers()) {
    const Placement& placement = placements[worker.id()];
    AppendCell(worker.id(), out);
    AppendCell(placement.firm, out);
    AppendCell(placement.contract, out);
    out.append(ChoiceNumber(worker, placement)).append("\n");
  }
  return out;
}

}  // namespace concave::tables
