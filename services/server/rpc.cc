#include "services/server/rpc.h"

#include <google/protobuf/descriptor.h>
#include <grpc/grpc_security_constants.h>
#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/server_context.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <map>
#include <new>
#include <random>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "services/server/wire_status.h"

namespace concave::server {
namespace {

using Headers = std::multimap<grpc::string_ref, grpc::string_ref>;

// Asking gRPC about cancellation costs a system call.
constexpr std::chrono::milliseconds kPollInterval(2);
constexpr char kRequestIdHeader[] = "x-request-id";
constexpr char kNeedsToken[] = "this server needs a valid token: `authorization: Bearer TOKEN`";

absl::string_view Header(const Headers& headers, const char* name) {
  const auto found = headers.find(name);
  if (found == headers.end()) return "";
  return {found->second.data(), found->second.size()};
}

// The caller's own, if it looks like one.
std::string RequestId(const Headers& headers) {
  const absl::string_view given = Header(headers, kRequestIdHeader);
  const auto is_plain = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  if (!given.empty() && given.size() <= 64 && std::ranges::all_of(given, is_plain)) {
    return std::string(given);
  }
  static std::atomic<uint64_t> next = uint64_t{std::random_device()()} << 32;
  return absl::StrCat(absl::Hex(next++, absl::kZeroPad16));
}

// Not the clock's time, so that a busy machine does not make an easy market look hard.
absl::Duration ThreadProcessorTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return absl::DurationFromTimespec(time);
}

struct CallRecord {
  absl::string_view request_id;
  absl::string_view method;
  absl::StatusCode code;
  absl::string_view tenant = {};
  absl::Duration duration = {};
  absl::Duration queued = {};
};

void Record(Host& host, const CallRecord& call) {
  host.metrics().CountCall(call.method, call.code, call.duration);
  host.log().Write("call", {{"request_id", call.request_id},
                            {"method", call.method},
                            {"code", absl::StatusCodeToString(call.code)},
                            {"tenant", call.tenant},
                            {"duration_us", absl::ToInt64Microseconds(call.duration)},
                            {"queued_us", absl::ToInt64Microseconds(call.queued)}});
}

class TokenGate final : public grpc::AuthMetadataProcessor {
 public:
  explicit TokenGate(Host& host) : host_(host) {}

  bool IsBlocking() const override { return false; }

  grpc::Status Process(const InputMetadata& headers, grpc::AuthContext* /*context*/,
                       OutputMetadata* /*consumed*/, OutputMetadata* /*response*/) override {
    const absl::string_view path = Header(headers, ":path");
    const bool is_open = absl::StartsWith(path, "/grpc.");  // Health and reflection.
    if (is_open || host_.options().tokens.FindTenant(Header(headers, "authorization"))) {
      return grpc::Status::OK;
    }
    // The path itself must not become a label: it is the caller's text.
    const auto* method = google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(
        absl::StrReplaceAll(absl::ClippedSubstr(path, 1), {{"/", "."}}));
    Record(host_, {.request_id = RequestId(headers),
                   .method = method != nullptr ? method->name() : "unknown",
                   .code = absl::StatusCode::kUnauthenticated});
    return {grpc::StatusCode::UNAUTHENTICATED, kNeedsToken};
  }

 private:
  Host& host_;
};

}  // namespace

Rpc::Rpc(Host& host, grpc::ServerContext& context)
    : host_(host), context_(context), request_id_(RequestId(context.client_metadata())) {}

grpc::Status Rpc::Handle(Host& host, grpc::ServerContext& context, absl::string_view method,
                         absl::FunctionRef<absl::Status(Rpc&)> handler) {
  Rpc rpc(host, context);
  absl::Status status = rpc.Authenticate();
  if (status.ok()) status = rpc.Run(handler);
  if (absl::IsCancelled(status)) status = rpc.ExplainCancellation();
  Record(host, {.request_id = rpc.request_id_,
                .method = method,
                .code = status.code(),
                .tenant = rpc.tenant_,
                .duration = absl::FromChrono(Clock::now() - rpc.start_),
                .queued = absl::FromChrono(rpc.time_queued_)});
  return rpc.Finish(status);
}

bool Rpc::IsCancelled() {
  if (cancelled_) return true;
  if (const Clock::time_point now = Clock::now(); now - last_poll_ >= kPollInterval) {
    last_poll_ = now;
    cancelled_ = host_.aborted() || context_.IsCancelled();
  }
  return cancelled_;
}

absl::Status Rpc::Compute(int64_t request_bytes,
                          absl::FunctionRef<absl::Status(const api::Call&)> work) {
  absl::StatusOr<Lane::Slot> slot = host_.solvers().TryAcquire();
  if (*slot == nullptr) {
    for (QuickLane& quick : host_.quick_lanes()) {
      if (request_bytes > quick.max_request_bytes) continue;
      if (std::optional<absl::Status> status = TryIn(quick, work)) return *std::move(status);
    }
    slot = WaitIn(host_.solvers(), request_bytes);
    if (!slot.ok()) return slot.status();
  }
  api::Call call = host_.Limits();
  call.is_cancelled = [this] { return IsCancelled(); };
  return work(call);
}

bool Rpc::GuardWrite(absl::FunctionRef<bool()> write) {
  if (!stall_guard_) stall_guard_.emplace(host_.stall_watch(), [this] { context_.TryCancel(); });
  stall_guard_->BeginWrite();
  const bool written = write();
  stall_guard_->EndWrite();
  if (!written) cancelled_ = true;
  return written;
}

absl::Status Rpc::Authenticate() {
  if (const Tokens& tokens = host_.options().tokens; !tokens.empty()) {
    std::optional<std::string> tenant =
        tokens.FindTenant(Header(context_.client_metadata(), "authorization"));
    if (!tenant) return absl::UnauthenticatedError(kNeedsToken);
    tenant_ = *std::move(tenant);
    return absl::OkStatus();
  }
  // A client has a certificate here only if the server asked for one and verified it.
  const std::shared_ptr<const grpc::AuthContext> peer = context_.auth_context();
  if (!peer || peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty()) {
    return absl::OkStatus();
  }
  for (const char* property : {GRPC_X509_CN_PROPERTY_NAME, GRPC_X509_SAN_PROPERTY_NAME}) {
    for (const grpc::string_ref& name : peer->FindPropertyValues(property)) {
      tenant_.assign(name.data(), name.size());
      if (!tenant_.empty()) return absl::OkStatus();
    }
  }
  return absl::UnauthenticatedError("the client certificate has no name to serve as its tenant");
}

absl::Status Rpc::Run(absl::FunctionRef<absl::Status(Rpc&)> handler) {
  if (!host_.BeginCall()) return absl::UnavailableError("the server is shutting down");
  absl::Status status;
  try {
    status = handler(*this);
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("the server is out of memory");
  } catch (const std::exception&) {
    status = absl::InternalError(absl::StrCat("the server failed in request ", request_id_));
  }
  host_.EndCall();
  return status;
}

std::optional<absl::Status> Rpc::TryIn(QuickLane& quick,
                                       absl::FunctionRef<absl::Status(const api::Call&)> work) {
  const absl::StatusOr<Lane::Slot> slot = WaitIn(quick.lane, 0);
  if (absl::IsResourceExhausted(slot.status())) return std::nullopt;
  if (!slot.ok()) return slot.status();

  // Reading the processor time is a system call, which the easiest markets never reach.
  const Clock::time_point first_reading = Clock::now() + kPollInterval;
  std::optional<absl::Duration> end;
  api::Call call = host_.Limits();
  call.is_cancelled = [&] {
    if (Clock::now() >= first_reading) {
      const absl::Duration used = ThreadProcessorTime();
      if (!end) end = used + quick.processor_time;
      if (used > *end) FailTrial();
    }
    return trial_failed_ || IsCancelled();
  };
  on_trial_ = true;
  trial_failed_ = false;
  absl::Status status = work(call);
  on_trial_ = false;
  if (trial_failed_ && absl::IsCancelled(status) && !cancelled_) return std::nullopt;
  return status;
}

absl::StatusOr<Lane::Slot> Rpc::WaitIn(Lane& lane, int64_t request_bytes) {
  const Clock::time_point start = Clock::now();
  absl::StatusOr<Lane::Slot> slot = lane.Acquire(request_bytes, [this] { return IsCancelled(); });
  time_queued_ += Clock::now() - start;
  return slot;
}

absl::Status Rpc::ExplainCancellation() const {
  if (host_.aborted()) return absl::UnavailableError("the server shut down during the call");
  if (stall_guard_ && stall_guard_->stalled()) {
    host_.log().Write("reader_stalled", {{"request_id", request_id_}});
  }
  // The client's own timer, which started earlier, usually fires first.
  constexpr std::chrono::milliseconds kTransitTime(20);
  if (std::chrono::system_clock::now() + kTransitTime >= context_.deadline()) {
    return absl::DeadlineExceededError("the deadline passed");
  }
  return absl::CancelledError("the call was cancelled");
}

grpc::Status Rpc::Finish(const absl::Status& status) {
  // Not in the headers: gRPC's clients never retry a call once they have got those.
  context_.AddTrailingMetadata(kRequestIdHeader, request_id_);
  if (status.ok()) return grpc::Status::OK;
  const WireStatus wire = ToWire(status);
  if (wire.retry_delay) {
    context_.AddTrailingMetadata("grpc-retry-pushback-ms",
                                 absl::StrCat(absl::ToInt64Milliseconds(*wire.retry_delay)));
  }
  return {static_cast<grpc::StatusCode>(status.code()), wire.message, wire.details};
}

std::shared_ptr<grpc::AuthMetadataProcessor> NewTokenGate(Host& host) {
  return std::make_shared<TokenGate>(host);
}

}  // namespace concave::server
