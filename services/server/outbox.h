#ifndef CONCAVE_SERVICES_SERVER_OUTBOX_H_
#define CONCAVE_SERVICES_SERVER_OUTBOX_H_

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "services/api/call.h"
#include "services/server/rpc.h"

namespace concave::server {

// Sends a computation's messages down a stream. It blocks while the reader is behind.
//
// A system call for each pivot would cost more than the pivot, so messages that come in quick
// succession share one. gRPC flushes only along with a message, so the latest is held back until
// the next arrives or Poll finds it due.
//
// During a trial all messages are held, because the computation may start again.
class Outbox {
 public:
  Outbox(Rpc& rpc, grpc::ServerWriterInterface<grpc::ByteBuffer>& stream)
      : rpc_(rpc), stream_(stream) {}

  // Rpc::Compute, for `work` that puts its messages here.
  absl::Status Compute(int64_t request_bytes,
                       absl::FunctionRef<absl::Status(const api::Call&)> work);

  // False once the computation should stop.
  bool Put(grpc::ByteBuffer message);
  // Flushes if that is due. False once the stream is broken.
  bool Poll() { return Clock::now() < next_flush_ || Flush(); }
  // Sends all that is held, after the computation.
  bool Finish();

 private:
  using Clock = std::chrono::steady_clock;

  // These swap the message away.
  bool HoldForTrial(grpc::ByteBuffer& message);
  bool MakeLatest(grpc::ByteBuffer& message);

  bool Flush();
  bool SendLatest(grpc::WriteOptions options);

  Rpc& rpc_;
  grpc::ServerWriterInterface<grpc::ByteBuffer>& stream_;
  grpc::ByteBuffer latest_;  // Not valid if there is none.
  // In the past at first: the first write carries the headers, and blocks until they are flushed.
  Clock::time_point next_flush_;
  std::deque<grpc::ByteBuffer> trial_;
  size_t trial_bytes_ = 0;
};

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_OUTBOX_H_
