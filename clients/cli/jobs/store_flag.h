#ifndef CONCAVE_CLIENTS_CLI_JOBS_STORE_FLAG_H_
#define CONCAVE_CLIENTS_CLI_JOBS_STORE_FLAG_H_

#include "clients/cli/command/flag.h"

namespace concave::cli {

inline constexpr Flag kStoreFlag = {
    .name = "store",
    .type = FlagType::kText,
    .value_name = "PATH|URI",
    .help =
        "Where jobs are kept: a SQLite file, or a postgresql:// URI. The default is "
        "concave/jobs.db in $XDG_STATE_HOME, or else in ~/.local/state.",
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_JOBS_STORE_FLAG_H_
