#ifndef CONCAVE_CLIENTS_CLI_TABLES_RESULT_CSV_H_
#define CONCAVE_CLIENTS_CLI_TABLES_RESULT_CSV_H_

#include <string>

#include "concave/v1/solve.pb.h"

namespace concave::tables {

// A row for each worker of the request: her firm, her contract, and which choice it was, counting
// tied choices as one. Without a stable matching the rows are those of the closest, if there is
// one, and the headings say "not stable", so that neither a person nor a script can miss it.
std::string ResultCsv(const v1::SolveRequest& request, const v1::SolveResponse& response);

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_RESULT_CSV_H_
