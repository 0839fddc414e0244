#include "services/jobs/job_service.h"

#include <utility>

#include "concave/v1/job_service.grpc.pb.h"
#include "services/server/lane.h"
#include "services/server/outbox.h"
#include "services/server/rpc.h"

namespace concave::jobs {
namespace {

using server::Lane;
using server::Rpc;

constexpr int64_t kMaxWaitingRequestBytes = int64_t{1} << 30;

Caller CallerOf(Rpc& rpc) {
  return {.tenant = rpc.tenant(), .is_cancelled = [&rpc] { return rpc.IsCancelled(); }};
}

class Handlers final : public v1::JobService::Service {
 public:
  Handlers(Jobs& jobs, server::Host& host)
      : jobs_(jobs),
        host_(host),
        intake_({.slots = host.options().solver_threads + 1,
                 .waiters = host.options().queue_size,
                 .waiting_bytes = kMaxWaitingRequestBytes}) {}

  grpc::Status CreateJob(grpc::ServerContext* context, const v1::CreateJobRequest* request,
                         v1::CreateJobResponse* response) override {
    return Rpc::Handle(host_, *context, "CreateJob", [&](Rpc& rpc) {
      const Caller caller = CallerOf(rpc);
      const absl::StatusOr<Lane::Slot> slot =
          intake_.Acquire(static_cast<int64_t>(request->ByteSizeLong()), caller.is_cancelled);
      return slot.ok() ? jobs_.Create(caller, *request, *response) : slot.status();
    });
  }

  grpc::Status GetJob(grpc::ServerContext* context, const v1::GetJobRequest* request,
                      v1::GetJobResponse* response) override {
    return Answer(*context, "GetJob", &Jobs::Get, *request, *response);
  }

  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override {
    return Answer(*context, "ListJobs", &Jobs::List, *request, *response);
  }

  grpc::Status WatchJob(grpc::ServerContext* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::WatchJobResponse>* stream) override {
    return Rpc::Handle(host_, *context, "WatchJob", [&](Rpc& rpc) {
      server::Outbox<v1::WatchJobResponse> outbox(rpc, *stream);
      Caller caller = CallerOf(rpc);
      caller.is_cancelled = [&] { return !outbox.Poll() || rpc.IsCancelled(); };
      absl::Status status = jobs_.Watch(
          caller, *request, [&](v1::WatchJobResponse& event) { return outbox.Put(event); });
      if (!outbox.Finish()) status.Update(absl::CancelledError());
      return status;
    });
  }

  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    return Answer(*context, "CancelJob", &Jobs::Cancel, *request, *response);
  }

  grpc::Status DeleteJob(grpc::ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* response) override {
    return Answer(*context, "DeleteJob", &Jobs::Delete, *request, *response);
  }

 private:
  template <typename Request, typename Response>
  grpc::Status Answer(grpc::ServerContext& context, absl::string_view name,
                      absl::Status (Jobs::*method)(const Caller&, const Request&, Response&),
                      const Request& request, Response& response) {
    return Rpc::Handle(host_, context, name,
                       [&](Rpc& rpc) { return (jobs_.*method)(CallerOf(rpc), request, response); });
  }

  Jobs& jobs_;
  server::Host& host_;
  // Requests are checked here and not on the solver threads, which jobs may hold for an hour.
  Lane intake_;
};

Hooks HooksInto(server::Host& host) {
  Hooks hooks;
  hooks.await_turn = [&host](const std::function<bool()>& give_up) {
    return std::shared_ptr<void>(host.solvers().Await(give_up));
  };
  hooks.health_changed = [&host](const absl::Status& health) {
    host.SetStoreWorks(health.ok());
    if (health.ok()) {
      host.log().Write("store_recovered");
    } else {
      host.log().Write("store_failed", {{"error", health.message()}});
    }
  };
  hooks.job_changed = [&host](absl::string_view change, const std::string& id) {
    host.metrics().CountJobEvent(change);
    host.log().Write("job", {{"job", id}, {"change", change}});
  };
  hooks.solved = [&host](const v1::SolveResponse& result) { host.metrics().CountSolve(result); };
  hooks.queue_counted = [&host](int64_t count) { host.metrics().SetQueuedJobs(count); };
  return hooks;
}

}  // namespace

absl::StatusOr<std::unique_ptr<JobService>> JobService::Open(Options options, server::Host& host) {
  options.threads = host.options().solver_threads;
  options.limits = host.Limits();
  options.hooks = HooksInto(host);
  absl::StatusOr<std::unique_ptr<Jobs>> jobs = Jobs::Open(std::move(options));
  if (!jobs.ok()) return jobs.status();
  return std::unique_ptr<JobService>(new JobService(*std::move(jobs), host));
}

JobService::JobService(std::unique_ptr<Jobs> jobs, server::Host& host)
    : jobs_(std::move(jobs)), service_(std::make_unique<Handlers>(*jobs_, host)) {}

JobService::~JobService() = default;

}  // namespace concave::jobs
