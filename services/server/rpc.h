// The life of one call on gRPC's synchronous API.

#ifndef CONCAVE_SERVICES_SERVER_RPC_H_
#define CONCAVE_SERVICES_SERVER_RPC_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "services/api/call.h"
#include "services/server/host.h"
#include "services/server/stall_watch.h"

namespace grpc {
class AuthMetadataProcessor;
class ServerContext;
class Status;
}  // namespace grpc

namespace concave::server {

// For the handler's thread alone.
class Rpc {
 public:
  // Authenticates the caller, runs `handler`, logs and counts the call, and converts its status.
  // Payloads of the status become google.rpc details. UNAVAILABLE and RESOURCE_EXHAUSTED get a
  // RetryInfo unless they have one. The status's message goes to the caller and is never logged.
  static grpc::Status Handle(Host& host, grpc::ServerContext& context, absl::string_view method,
                             absl::FunctionRef<absl::Status(Rpc&)> handler);

  // Empty on a server without authentication.
  const std::string& tenant() const { return tenant_; }
  const std::string& request_id() const { return request_id_; }

  // Whether the caller left, its deadline passed or the server gave up draining. Cheap to poll.
  bool IsCancelled();

  // Runs `work` within the server's limits once there is room, or fails with RESOURCE_EXHAUSTED.
  //
  // When every solver thread is busy, a small request gets a trial in each quick lane that has
  // room: enough processor time for an easy market. One that proves hard is cancelled, and starts
  // again in the next lane, or at last from the back of the queue. So `work` may run several times.
  absl::Status Compute(int64_t request_bytes,
                       absl::FunctionRef<absl::Status(const api::Call&)> work);
  // Whether `work` is running in a trial, whose effects must not reach the caller yet.
  bool on_trial() const { return on_trial_; }
  // Ends the trial as if its time were up.
  void FailTrial() { trial_failed_ = true; }

  // Lane::Acquire for this call. The wait shows in its log line.
  absl::StatusOr<Lane::Slot> WaitIn(Lane& lane, int64_t request_bytes);

  // Runs a blocking write to the stream, and cancels the call if it outlasts the stall timeout.
  bool GuardWrite(absl::FunctionRef<bool()> write);

 private:
  using Clock = std::chrono::steady_clock;

  Rpc(Host& host, grpc::ServerContext& context);

  absl::Status Authenticate();
  absl::Status Run(absl::FunctionRef<absl::Status(Rpc&)> handler);
  // Nothing if the lane is full, or the work proved too hard for it.
  std::optional<absl::Status> TryIn(QuickLane& quick,
                                    absl::FunctionRef<absl::Status(const api::Call&)> work);
  absl::Status ExplainCancellation() const;
  grpc::Status Finish(const absl::Status& status);

  Host& host_;
  grpc::ServerContext& context_;
  const Clock::time_point start_ = Clock::now();
  const std::string request_id_;
  std::string tenant_;
  Clock::duration time_queued_{};
  Clock::time_point last_poll_ = start_;
  bool cancelled_ = false;
  bool on_trial_ = false;
  bool trial_failed_ = false;
  std::optional<StallWatch::Guard> stall_guard_;
};

// Refuses a call without a valid token on seeing its headers, so that a stranger cannot make the
// server read a large request. gRPC offers this with TLS only; Rpc::Handle checks again.
std::shared_ptr<grpc::AuthMetadataProcessor> NewTokenGate(Host& host);

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_RPC_H_
