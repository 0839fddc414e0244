// Tables on the command line.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_COMMAND_H_
#define CONCAVE_CLIENTS_CLI_TABLES_COMMAND_H_

#include <vector>

#include "absl/status/status.h"
#include "clients/cli/command/arguments.h"
#include "clients/cli/command/command.h"
#include "clients/cli/command/flag.h"
#include "concave/v1/solve.pb.h"

namespace concave::cli {

// --workers, --firms, --quotas and their layouts.
FlagGroup TableFlags();

// Whether any of TableFlags was given.
bool NamesTables(const Arguments& arguments);

// Reads the tables into a request whose tie-break is already set, and says on standard error how
// it read them. The notices belong in the response.
absl::Status ReadTables(const Arguments& arguments, v1::SolveRequest& request,
                        std::vector<v1::Notice>& notices);

Command ImportCommand();

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_TABLES_COMMAND_H_
