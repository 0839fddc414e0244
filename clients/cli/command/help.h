#ifndef CONCAVE_CLIENTS_CLI_COMMAND_HELP_H_
#define CONCAVE_CLIENTS_CLI_COMMAND_HELP_H_

#include <string>
#include <vector>

#include "clients/cli/command/command.h"

namespace concave::cli {

// "concave verify FILE RESPONSE [FLAGS]".
std::string UsageLine(const Command& command);

// The lines of `concave --help`.
std::vector<std::string> OverviewHelp(const std::vector<Command>& commands);

// The lines of `concave COMMAND --help`.
std::vector<std::string> CommandHelp(const Command& command);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_COMMAND_HELP_H_
