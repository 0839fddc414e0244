#ifndef CONCAVE_CLIENTS_CLI_GENERATE_GENERATE_COMMAND_H_
#define CONCAVE_CLIENTS_CLI_GENERATE_GENERATE_COMMAND_H_

#include "clients/cli/command/command.h"

namespace concave::cli {

Command GenerateCommand();

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_GENERATE_GENERATE_COMMAND_H_
