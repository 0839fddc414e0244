#ifndef CONCAVE_CLIENTS_CLI_COMMAND_ERRORS_H_
#define CONCAVE_CLIENTS_CLI_COMMAND_ERRORS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace concave::cli {

// INVALID_ARGUMENT: unknown command "slove"; did you mean solve?
absl::Status UnknownName(absl::string_view kind, const std::string& name,
                         const std::vector<std::string>& known_names);

// Writes the message, and each violation of a google.rpc.BadRequest, to standard error.
void PrintError(const absl::Status& status);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_COMMAND_ERRORS_H_
