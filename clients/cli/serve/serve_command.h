#ifndef CONCAVE_CLIENTS_CLI_SERVE_SERVE_COMMAND_H_
#define CONCAVE_CLIENTS_CLI_SERVE_SERVE_COMMAND_H_

#include "clients/cli/command/command.h"

namespace concave::cli {

Command ServeCommand();

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_SERVE_SERVE_COMMAND_H_
