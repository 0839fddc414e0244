#ifndef CONCAVE_CLIENTS_CLI_MATCHING_TIES_H_
#define CONCAVE_CLIENTS_CLI_MATCHING_TIES_H_

#include "absl/status/status.h"
#include "clients/cli/command/arguments.h"
#include "clients/cli/command/flag.h"
#include "concave/v1/solve.pb.h"

namespace concave::cli {

// --ties and --seed.
FlagGroup TieFlags();

// Overrides the request's tie-break with those of the flags that were given.
absl::Status ApplyTieFlags(const Arguments& arguments, v1::SolveRequest& request);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_MATCHING_TIES_H_
