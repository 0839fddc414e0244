#include "clients/cli/tables/command.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "clients/cli/formats/message_file.h"
#include "clients/cli/matching/lasting.h"
#include "clients/cli/matching/ties.h"
#include "clients/cli/tables/import.h"
#include "clients/cli/tables/table.h"
#include "clients/cli/terminal/output.h"

namespace concave::cli {
namespace {

constexpr Flag kWorkers = {
    .name = "workers",
    .type = FlagType::kText,
    .value_name = "CSV",
    .help = "The workers' preferences.",
};
constexpr Flag kFirms = {
    .name = "firms",
    .type = FlagType::kText,
    .value_name = "CSV",
    .help = "The firms' preferences. Without them, one lottery ranks every firm's applicants.",
};
constexpr Flag kQuotas = {
    .name = "quotas",
    .type = FlagType::kText,
    .value_name = "CSV",
    .help = "Each firm and its seats. Without quotas, a firm takes one of its choices.",
};
constexpr Flag kLayout = {
    .name = "layout",
    .type = FlagType::kChoice,
    .value_name = "lists|pairs|scores|ranks",
    .help = "The layout of the preferences. It is detected where it cannot be mistaken.",
};
constexpr Flag kFirmsLayout = {
    .name = "firms-layout",
    .type = FlagType::kChoice,
    .value_name = kLayout.value_name,
    .help = "The layout of the firms' preferences, if it differs.",
};

std::optional<tables::Layout> LayoutOf(const Arguments& arguments, const Flag& flag) {
  if (!arguments.Has(flag)) return std::nullopt;
  const std::string name = arguments.Text(flag);
  if (name == "lists") return tables::Layout::kLists;
  if (name == "pairs") return tables::Layout::kPairs;
  return name == "scores" ? tables::Layout::kScores : tables::Layout::kRanks;
}

absl::StatusOr<tables::Files> ReadFiles(const Arguments& arguments) {
  if (!arguments.Has(kWorkers)) {
    return absl::InvalidArgumentError("give the table of the workers' preferences with --workers");
  }
  if (std::ranges::count_if(TableFlags().flags,
                            [&](const Flag& flag) { return arguments.Text(flag) == "-"; }) > 1) {
    return absl::InvalidArgumentError("only one table can be standard input");
  }
  tables::Files files;
  const auto read = [&](const Flag& flag, auto& file) {
    if (!arguments.Has(flag)) return absl::OkStatus();
    auto input = formats::ReadInput(arguments.Text(flag), tables::kMaxTableBytes);
    if (input.ok()) file = std::move(*input);
    return input.status();
  };
  absl::Status status = read(kWorkers, files.workers);
  if (status.ok()) status = read(kFirms, files.firms);
  if (status.ok()) status = read(kQuotas, files.quotas);
  if (!status.ok()) return status;
  return files;
}

absl::Status RunImport(const Arguments& arguments) {
  auto& request = NewLasting<v1::SolveRequest>();
  std::vector<v1::Notice> notices;
  absl::Status status = ApplyTieFlags(arguments, request);
  if (status.ok()) status = ReadTables(arguments, request, notices);
  if (!status.ok()) return status;
  for (const v1::Notice& notice : notices) PrintMessage("Note: " + notice.message());
  Print(formats::Serialize(request, formats::Format::kJson));
  return absl::OkStatus();
}

}  // namespace

FlagGroup TableFlags() {
  return {.title = "Tables", .flags = {kWorkers, kFirms, kQuotas, kLayout, kFirmsLayout}};
}

bool NamesTables(const Arguments& arguments) {
  return std::ranges::any_of(TableFlags().flags,
                             [&](const Flag& flag) { return arguments.Has(flag); });
}

absl::Status ReadTables(const Arguments& arguments, v1::SolveRequest& request,
                        std::vector<v1::Notice>& notices) {
  absl::StatusOr<tables::Files> files = ReadFiles(arguments);
  if (!files.ok()) return files.status();
  tables::Report report;
  const tables::Layouts layouts = {
      .workers = LayoutOf(arguments, kLayout),
      .firms = LayoutOf(arguments, arguments.Has(kFirmsLayout) ? kFirmsLayout : kLayout)};
  absl::Status status = tables::Import(*std::move(files), layouts, request, report);
  // They may explain an error too.
  for (const std::string& remark : report.remarks) PrintMessage("Note: " + remark);
  notices = std::move(report.notices);
  return status;
}

Command ImportCommand() {
  return {
      .name = "import",
      .summary = "Turn spreadsheet tables into a request",
      .description =
          "Reads CSV files as spreadsheets and databases save them, and prints a request as JSON. "
          "The commands that take a market take the same flags in place of FILE.\n\n"
          "  lists   A name, then its choices, best first. A firm's cell may hold ann + bo.\n"
          "  pairs   A row for each name, choice, and rank or score, under a header.\n"
          "  scores  A matrix, workers in rows. Higher is better; 0 or empty is a refusal.\n"
          "  ranks   A matrix, workers in rows. 1 is best; empty is a refusal.",
      .flags = {TableFlags(), TieFlags()},
      .examples =
          {"concave import --workers students.csv --firms projects.csv --quotas seats.csv",
           "concave import --workers pupils.csv --quotas seats.csv --seed 2031 > market.json"},
      .run = RunImport,
  };
}

}  // namespace concave::cli
