// Tables, as spreadsheets and databases save them, to a request. docs/spreadsheets.md has the
// rules.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_IMPORT_H_
#define CONCAVE_CLIENTS_CLI_TABLES_IMPORT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "clients/cli/formats/input.h"
#include "clients/cli/tables/layout.h"
#include "concave/v1/notice.pb.h"
#include "concave/v1/solve.pb.h"

namespace concave::tables {

struct Files {
  formats::Input workers;
  std::optional<formats::Input> firms;
  std::optional<formats::Input> quotas;
};

// What the user should hear about an import.
struct Report {
  // What was ignored or assumed. They belong in the response to the request.
  std::vector<v1::Notice> notices;
  // How the files were read, in sentences: layouts that were detected, rows that were skipped.
  std::vector<std::string> remarks;
};

// Fills `request.market`, keeping ties as `ranks`.
// Without a firms table, the lottery of `request.tie_break.seed` ranks applicants, and becomes the
// rule for ties unless the request has one. Every failure is INVALID_ARGUMENT.
absl::Status Import(Files files, Layouts layouts, v1::SolveRequest& request, Report& report);

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_IMPORT_H_
