#ifndef CONCAVE_CLIENTS_CLI_REPORT_CONFLICT_REPORT_H_
#define CONCAVE_CLIENTS_CLI_REPORT_CONFLICT_REPORT_H_

#include "clients/cli/report/market_view.h"
#include "clients/cli/report/parts.h"
#include "concave/v1/solve.pb.h"

namespace concave::cli {

// Numbers the assignments of the conflict, and says of each who would rather have another of them.
// That shows the circle of wishes which leaves no matching at rest.
void PrintConflict(const MarketView& view, const v1::Conflict& conflict, Detail detail);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_REPORT_CONFLICT_REPORT_H_
