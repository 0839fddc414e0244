#include "services/server/outbox.h"

namespace concave::server {
namespace {

constexpr std::chrono::milliseconds kFlushInterval(2);
constexpr size_t kMaxTrialBytes = 1 << 20;

}  // namespace

absl::Status Outbox::Compute(int64_t request_bytes,
                             absl::FunctionRef<absl::Status(const api::Call&)> work) {
  return rpc_.Compute(request_bytes, [&](const api::Call& call) {
    api::Call flushing = call;
    flushing.is_cancelled = [&] { return !Poll() || call.is_cancelled(); };
    absl::Status status = work(flushing);
    if (!status.ok()) {
      trial_.clear();
      trial_bytes_ = 0;
    }
    return status;
  });
}

bool Outbox::Put(grpc::ByteBuffer message) {
  return rpc_.on_trial() ? HoldForTrial(message) : MakeLatest(message);
}

bool Outbox::Finish() {
  for (grpc::ByteBuffer& message : trial_) {
    if (!MakeLatest(message)) return false;
  }
  return Flush();
}

bool Outbox::HoldForTrial(grpc::ByteBuffer& message) {
  trial_bytes_ += message.Length();
  trial_.emplace_back().Swap(&message);
  if (trial_bytes_ <= kMaxTrialBytes) return true;
  rpc_.FailTrial();
  return false;
}

bool Outbox::MakeLatest(grpc::ByteBuffer& message) {
  if (latest_.Valid() && !SendLatest(grpc::WriteOptions().set_buffer_hint())) return false;
  latest_.Swap(&message);
  return Poll();
}

bool Outbox::Flush() {
  if (!latest_.Valid()) return true;
  const bool sent = SendLatest(grpc::WriteOptions());
  next_flush_ = Clock::now() + kFlushInterval;
  return sent;
}

bool Outbox::SendLatest(grpc::WriteOptions options) {
  const bool sent = rpc_.GuardWrite([&] { return stream_.Write(latest_, options); });
  latest_.Clear();
  return sent;
}

}  // namespace concave::server
