#include "services/jobs/job_service.h"

#include <functional>
#include <utility>

#include "concave/v1/job_service.pb.h"
#include "services/server/lane.h"
#include "services/server/service.h"

namespace concave::jobs {
namespace {

using server::Encode;
using server::EncodedRequest;
using server::Lane;
using server::Outbox;
using server::Rpc;

constexpr int64_t kMaxWaitingRequestBytes = int64_t{1} << 30;
// Each holds a thread and little else.
constexpr int kMaxWaitingReads = 256;

Caller CallerOf(Rpc& rpc) {
  return {.tenant = rpc.tenant(),
          .is_cancelled = [&rpc] { return rpc.IsCancelled(); },
          .leave_encoded = true};
}

class Handlers final : public server::Service {
 public:
  Handlers(Jobs& jobs, server::Host& host, int max_watchers)
      : Service(host, "concave.v1.JobService"),
        jobs_(jobs),
        intake_({.slots = host.options().solver_threads + 1,
                 .waiters = host.options().queue_size,
                 .waiting_bytes = kMaxWaitingRequestBytes}),
        reads_({.slots = host.options().solver_threads + 1, .waiters = kMaxWaitingReads}),
        watchers_(std::make_shared<Lane>(Lane::Capacity{.slots = max_watchers})) {
    AddUnary("CreateJob", std::bind_front(&Handlers::Create, this));
    AddUnary("GetJob", std::bind_front(&Handlers::Get, this));
    AddUnary("ListJobs", Answering(&Jobs::List));
    AddStreaming("WatchJob", std::bind_front(&Handlers::Watch, this));
    AddUnary("CancelJob", Answering(&Jobs::Cancel));
    AddUnary("DeleteJob", Answering(&Jobs::Delete));
    host.metrics().AddGauge("concave_job_watchers", "Calls that are watching a job.",
                            [watchers = watchers_] { return watchers->running(); });
  }

 private:
  template <typename Request, typename Response>
  using Method = absl::Status (Jobs::*)(const Caller&, const Request&, Response&);

  template <typename Request, typename Response>
  absl::Status Answer(Method<Request, Response> method, Rpc& rpc, const Request& request,
                      grpc::ByteBuffer& answer) {
    Response response;
    absl::Status status = (jobs_.*method)(CallerOf(rpc), request, response);
    if (status.ok()) answer = Encode(response);
    return status;
  }

  template <typename Request, typename Response>
  Unary Answering(Method<Request, Response> method) {
    return [this, method](Rpc& rpc, const EncodedRequest& encoded, grpc::ByteBuffer& answer) {
      return encoded.Decode<Request>(
          [&](const Request& request) { return Answer(method, rpc, request, answer); });
    };
  }

  absl::Status Create(Rpc& rpc, const EncodedRequest& encoded, grpc::ByteBuffer& answer) {
    const absl::StatusOr<Lane::Slot> slot = rpc.WaitIn(intake_, encoded.size());
    return slot.ok() ? Answering(&Jobs::Create)(rpc, encoded, answer) : slot.status();
  }

  absl::Status Get(Rpc& rpc, const EncodedRequest& encoded, grpc::ByteBuffer& answer) {
    return encoded.Decode<v1::GetJobRequest>([&](const v1::GetJobRequest& request) {
      absl::StatusOr<Lane::Slot> slot = Lane::Slot();
      if (request.include_request() || request.include_result()) slot = rpc.WaitIn(reads_, 0);
      return slot.ok() ? Answer(&Jobs::Get, rpc, request, answer) : slot.status();
    });
  }

  absl::Status Watch(Rpc& rpc, const EncodedRequest& encoded, Outbox& outbox) {
    const Lane::Slot place = watchers_->TryAcquire();
    if (place == nullptr) {
      return absl::ResourceExhaustedError("the server has too many watchers; try again soon");
    }
    Lane::Slot room;
    Caller caller = CallerOf(rpc);
    caller.is_cancelled = [&] { return !outbox.Poll() || rpc.IsCancelled(); };
    // A watcher has been admitted, so it is not refused when all want their result at once.
    caller.await_room = [&] {
      room = reads_.Await([&] { return rpc.IsCancelled(); });
      return room != nullptr;
    };
    const api::Writer<v1::WatchJobResponse> write = [&](v1::WatchJobResponse& event) {
      const grpc::ByteBuffer bytes = Encode(event);
      if (room != nullptr) {  // Give it up before the write, which waits for the reader.
        v1::WatchJobResponse().Swap(&event);
        room = nullptr;
      }
      return outbox.Put(bytes);
    };
    return encoded.Decode<v1::WatchJobRequest>(
        [&](const v1::WatchJobRequest& request) { return jobs_.Watch(caller, request, write); });
  }

  Jobs& jobs_;
  // Requests are checked here and not on the solver threads, which jobs may hold for an hour.
  Lane intake_;
  // Reading a stored market or result takes several copies of it.
  Lane reads_;
  const std::shared_ptr<Lane> watchers_;  // Shared with a gauge, which outlives the service.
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
  hooks.job_changed = [&host](absl::string_view change, const std::string& id,
                              const std::string& tenant) {
    host.metrics().CountJobChange(change);
    host.log().Write("job", {{"job", id}, {"change", change}, {"tenant", tenant}});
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
  const int max_watchers = options.max_watchers;
  absl::StatusOr<std::unique_ptr<Jobs>> jobs = Jobs::Open(std::move(options));
  if (!jobs.ok()) return jobs.status();
  return std::unique_ptr<JobService>(new JobService(*std::move(jobs), host, max_watchers));
}

JobService::JobService(std::unique_ptr<Jobs> jobs, server::Host& host, int max_watchers)
    : jobs_(std::move(jobs)), service_(std::make_unique<Handlers>(*jobs_, host, max_watchers)) {}

JobService::~JobService() = default;

}  // namespace concave::jobs
