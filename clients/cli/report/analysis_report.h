#ifndef CONCAVE_CLIENTS_CLI_REPORT_ANALYSIS_REPORT_H_
#define CONCAVE_CLIENTS_CLI_REPORT_ANALYSIS_REPORT_H_

#include "clients/cli/report/parts.h"
#include "concave/v1/analyze.pb.h"

namespace concave::cli {

void PrintAnalysisReport(const v1::AnalyzeRequest& request, const v1::AnalyzeResponse& response,
                         Detail detail);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_REPORT_ANALYSIS_REPORT_H_
