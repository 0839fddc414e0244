#ifndef CONCAVE_CLIENTS_CLI_JOBS_COMMANDS_H_
#define CONCAVE_CLIENTS_CLI_JOBS_COMMANDS_H_

#include "clients/cli/command/command.h"

namespace concave::cli {

Command SubmitCommand();
Command ResultCommand();
Command JobsCommand();

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_JOBS_COMMANDS_H_
