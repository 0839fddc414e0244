#include "clients/cli/report/analysis_report.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/json_writer.h"
#include "clients/cli/terminal/output.h"
#include "clients/cli/terminal/table.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

const char* VerdictOf(v1::Concavity concavity) {
  if (concavity == v1::CONCAVITY_CONCAVE) return "Concave";
  if (concavity == v1::CONCAVITY_NOT_CONCAVE) return "Not concave";
  return "Concavity is undecided";
}

std::string StructureName(int structure) {
  switch (structure) {
    case v1::STRUCTURE_UNIT_DEMAND_TEAMS:
      return "Each firm wants one team of a leader and her followers.";
    case v1::STRUCTURE_SUBSTITUTABLE_TEAMS:
      return "Each firm's preferences over teams are substitutable.";
    case v1::STRUCTURE_INDIVIDUALS:
      return "Firms rank individuals.";
    case v1::STRUCTURE_BALANCED_HYPERGRAPH:
      return "The firm-worker hypergraph is balanced.";
    default:
      return absl::StrCat("Structure ", structure, ", which this version does not know.");
  }
}

void PrintHeading(absl::string_view heading) {
  PrintLine();
  PrintParagraph(heading);
}

void PrintTeams(const Repeated<v1::Team>& teams, Detail detail) {
  PrintHeading(Counted(teams.size(), "team") + " with followers:");
  Table table({{"Leader"}, {"Followers"}});
  for (int i = 0; i < RowsToShow(teams.size(), detail); ++i) {
    const auto& followers = teams[i].followers();
    table.AddRow({teams[i].leader(), ListedUpTo({followers.begin(), followers.end()}, detail)});
  }
  table.Print();
  PrintOmission(teams.size(), detail);
}

void PrintOddCycle(const Repeated<v1::CycleLink>& links, Detail detail) {
  PrintHeading(absl::StrCat("The firm-worker hypergraph is not balanced. It has an odd cycle of ",
                            Counted(links.size(), "agent"), ":"));
  const auto agent = [](const v1::CycleLink& link) {
    return link.has_firm() ? "firm " + link.firm() : "worker " + link.worker();
  };
  Table table({{"From"}, {"To"}, {"Through"}});
  for (int i = 0; i < RowsToShow(links.size(), detail); ++i) {
    table.AddRow(
        {agent(links[i]), agent(links[(i + 1) % links.size()]), Describe(links[i].assignment())});
  }
  table.Print();
  PrintOmission(links.size(), detail);
}

void PrintScheme(const v1::Scheme& scheme) {
  PrintHeading("The market is concave under this scheme, which a request takes as \"scheme\":");
  std::string json;
  formats::AppendJson(scheme, formats::JsonLayout::kIndented, json);
  Print(json);
}

}  // namespace

void PrintAnalysisReport(const v1::AnalyzeRequest& request, const v1::AnalyzeResponse& response,
                         Detail detail) {
  PrintParagraph(absl::StrCat(VerdictOf(response.concavity()), " under the ",
                              request.has_scheme() ? "given" : "default", " scheme."));
  PrintParagraph(response.reason());
  if (response.has_witness()) {
    PrintHeading("No matching dominates this schedule:");
    PrintShares(response.witness(), detail);
  }
  if (!response.structures().empty()) PrintHeading("A stable matching is guaranteed by structure:");
  for (const int structure : response.structures()) PrintParagraph(StructureName(structure), "  ");
  if (!response.teams().empty()) PrintTeams(response.teams(), detail);
  if (response.has_odd_cycle()) PrintOddCycle(response.odd_cycle().links(), detail);
  if (response.has_scheme()) {
    PrintScheme(response.scheme());
  } else if (request.find_scheme() && !response.no_scheme_exists()) {
    PrintHeading("No scheme was found under which the market is concave.");
  }
  PrintFootnotes(response.tie_break(), response.notices());
}

}  // namespace concave::cli
