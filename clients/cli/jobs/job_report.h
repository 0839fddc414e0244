// Jobs as people read them.

#ifndef CONCAVE_CLIENTS_CLI_JOBS_JOB_REPORT_H_
#define CONCAVE_CLIENTS_CLI_JOBS_JOB_REPORT_H_

#include <string>

#include "concave/v1/job_service.pb.h"

namespace concave::cli {

// "Queued", "Pivoting: 4,400 pivots, ...", "Succeeded: a stable matching".
std::string DescribeJob(const v1::Job& job);
std::string DescribeGap(const v1::Gap& gap);

void PrintJob(const v1::Job& job);
void PrintJobs(const v1::ListJobsResponse& list);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_JOBS_JOB_REPORT_H_
