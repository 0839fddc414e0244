#ifndef CONCAVE_SERVICES_SERVER_OUTBOX_H_
#define CONCAVE_SERVICES_SERVER_OUTBOX_H_

#include <grpcpp/support/sync_stream.h>

#include <chrono>
#include <cstddef>
#include <vector>

#include "absl/status/status.h"
#include "services/api/api.h"
#include "services/server/rpc.h"

namespace concave::server {

// Sends a computation's messages down a stream. It blocks while the reader is behind.
//
// A system call for each pivot would cost more than the pivot, so messages that come in quick
// succession share one. gRPC flushes only along with a message, so the latest is held back until
// the next arrives or Poll finds it due.
//
// During a trial all messages are held, because the computation may start again.
template <typename Message>
class Outbox {
 public:
  Outbox(Rpc& rpc, grpc::ServerWriterInterface<Message>& stream) : rpc_(rpc), stream_(stream) {}

  // Swaps the message away. False once the computation should stop.
  bool Put(Message& message) {
    if (rpc_.on_trial()) return HoldForTrial(message);
    if (has_latest_ && !Send(latest_, grpc::WriteOptions().set_buffer_hint())) return false;
    latest_.Swap(&message);
    has_latest_ = true;
    return Poll();
  }

  // Flushes if that is due. False once the stream is broken.
  bool Poll() { return Clock::now() < next_flush_ || Flush(); }

  // Forgets the messages of a trial that did not finish.
  void DiscardTrial() {
    trial_ = std::vector<Message>();
    trial_bytes_ = 0;
  }

  // Sends all that is held, after the computation.
  bool Finish() {
    for (Message& message : trial_) {
      if (!Put(message)) return false;
    }
    return Flush();
  }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds kFlushInterval{2};
  static constexpr size_t kMaxTrialBytes = 1 << 20;

  bool HoldForTrial(Message& message) {
    trial_bytes_ += message.ByteSizeLong();
    trial_.emplace_back().Swap(&message);
    if (trial_bytes_ <= kMaxTrialBytes) return true;
    rpc_.FailTrial();
    return false;
  }

  bool Flush() {
    if (!has_latest_) return true;
    has_latest_ = false;
    const bool sent = Send(latest_, grpc::WriteOptions());
    next_flush_ = Clock::now() + kFlushInterval;
    return sent;
  }

  bool Send(const Message& message, grpc::WriteOptions options) {
    return rpc_.GuardWrite([&] { return stream_.Write(message, options); });
  }

  Rpc& rpc_;
  grpc::ServerWriterInterface<Message>& stream_;
  Message latest_;
  bool has_latest_ = false;
  // In the past at first: the first write carries the headers, and blocks until they are flushed.
  Clock::time_point next_flush_;
  std::vector<Message> trial_;
  size_t trial_bytes_ = 0;
};

// Rpc::Compute for `work(call, write)`, whose messages go down `stream`.
template <typename Message, typename Work>
absl::Status ComputeStream(Rpc& rpc, const google::protobuf::MessageLite& request,
                           grpc::ServerWriter<Message>& stream, const Work& work) {
  Outbox<Message> outbox(rpc, stream);
  const api::Writer<Message> write = [&](Message& message) { return outbox.Put(message); };
  absl::Status status = rpc.Compute(request, [&](const api::Call& call) {
    api::Call flushing = call;
    flushing.is_cancelled = [&] { return !outbox.Poll() || call.is_cancelled(); };
    absl::Status computed = work(flushing, write);
    if (!computed.ok()) outbox.DiscardTrial();
    return computed;
  });
  if (status.ok() && !outbox.Finish()) return absl::CancelledError();
  return status;
}

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_OUTBOX_H_
