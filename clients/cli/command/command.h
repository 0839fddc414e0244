#ifndef CONCAVE_CLIENTS_CLI_COMMAND_COMMAND_H_
#define CONCAVE_CLIENTS_CLI_COMMAND_COMMAND_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "clients/cli/command/arguments.h"
#include "clients/cli/command/flag.h"

namespace concave::cli {

struct Command {
  absl::string_view name;
  // For the usage line: "FILE [RESPONSE]".
  absl::string_view operands = {};
  size_t min_operands = 0;
  size_t max_operands = 0;
  // One line, for the list of commands.
  absl::string_view summary = {};
  // Paragraphs for the command's --help, which wraps them. Indented lines stay as they are.
  absl::string_view description = {};
  std::vector<FlagGroup> flags = {};
  // Whole command lines.
  std::vector<absl::string_view> examples = {};
  // INVALID_ARGUMENT makes the exit status 2, and any other error 1. The error's message and its
  // google.rpc.BadRequest are printed; an error without a message prints nothing.
  absl::Status (*run)(const Arguments&) = nullptr;
};

// Runs the command that `words` name, flushes standard output, and returns the exit status.
int RunCommandLine(const std::vector<Command>& commands, const std::vector<std::string>& words);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_COMMAND_COMMAND_H_
