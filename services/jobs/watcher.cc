#include "services/jobs/watcher.h"

#include <algorithm>
#include <chrono>

#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/delimited_message_util.h"
#include "services/jobs/event_log.h"
#include "services/jobs/stored_field.h"

namespace concave::jobs {
namespace {

constexpr std::chrono::milliseconds kPause(50);
// For a watcher who has sent nothing lately, and so has nothing to flush.
constexpr std::chrono::milliseconds kIdlePause(250);

absl::Status Cancelled() { return absl::CancelledError("the call was cancelled"); }

}  // namespace

absl::Status Watcher::Run() {
  while (true) {
    const int64_t revision = feed_.revision();
    const absl::StatusOr<Record> record = catalog_.Get(call_.tenant, call_.request.id());
    if (!record.ok()) {
      // The other watchers count on this one's poll, unless it is new and may be a stranger.
      if (state_ != v1::JOB_STATE_UNSPECIFIED) feed_.Touch();
      return record.status();
    }
    const v1::Job& job = record->job;
    feed_.Report(job.state(), job.attempts(), record->sample);
    absl::Status status = IsNews(job) ? SendJob(job) : absl::OkStatus();
    if (!status.ok()) return status;
    state_ = job.state();
    attempt_ = job.attempts();
    if (HasEnded(job)) return Replay(*record);
    const bool runs_here = feed_.LogOf(attempt_) != nullptr;
    status = runs_here ? FollowLog(revision) : FollowSample(revision);
    if (!status.ok()) return status;
  }
}

absl::Status Watcher::FollowLog(int64_t revision) {
  while (feed_.revision() == revision) {
    const std::optional<Chunk> chunk = ReadLog();
    if (!chunk) break;
    if (absl::Status status = SendChunk(*chunk); !status.ok()) return status;
    if (call_.is_cancelled()) return Cancelled();
    if (chunk->events.empty()) feed_.WaitForChange(revision, kPause);
  }
  return absl::OkStatus();
}

absl::Status Watcher::FollowSample(int64_t revision) {
  for (auto pause = kPause;; pause = kIdlePause) {
    const std::shared_ptr<const Chunk> sample = feed_.sample();
    // If the job has ended here since it was read, there is a whole trace to be had.
    if (feed_.revision() != revision) return absl::OkStatus();
    if (!call_.request.omit_trace() && !sample->events.empty() && sample->last_sequence > sent_) {
      if (absl::Status status = SendChunk(*sample); !status.ok()) return status;
      pause = kPause;
    }
    if (call_.is_cancelled()) return Cancelled();
    if (call_.is_draining()) return absl::UnavailableError("the server is shutting down");
    feed_.WaitForChange(revision, pause);
    if (feed_.TakeTurnToPoll(Feed::Clock::now())) return absl::OkStatus();
  }
}

absl::Status Watcher::Replay(const Record& record) {
  absl::Status status = call_.request.omit_trace() ? absl::OkStatus() : SendTrace(record);
  const int64_t last_sequence = record.sample.last_sequence;
  if (status.ok() && state_ == v1::JOB_STATE_SUCCEEDED && sent_ <= last_sequence) {
    if (!call_.await_room()) return Cancelled();
    v1::WatchJobResponse event;
    event.set_sequence(last_sequence + 1);
    status = SetStoredField(catalog_.ReadEncodedResult(record.job.id()), call_.leave_encoded,
                            v1::WatchJobResponse::kResultFieldNumber, event);
    if (status.ok()) status = Send(event);
  }
  return status.ok() ? SendJob(record.job) : status;
}

bool Watcher::IsNews(const v1::Job& job) const {
  if (state_ == v1::JOB_STATE_UNSPECIFIED) return true;
  const bool restarted = attempt_ > 0 && job.attempts() != attempt_;
  // The end is told last.
  return restarted || (job.state() != state_ && !HasEnded(job));
}

std::optional<Chunk> Watcher::ReadLog() const {
  const std::shared_ptr<const EventLog> log = feed_.LogOf(attempt_);
  if (log == nullptr) return std::nullopt;
  return call_.request.omit_trace() ? Chunk() : log->ReadAfter(sent_);
}

absl::Status Watcher::SendTrace(const Record& record) {
  while (true) {
    // A job that was cancelled a moment ago has not stored its trace yet.
    std::optional<Chunk> recent = ReadLog();
    const absl::StatusOr<Chunk> chunk =
        recent ? *std::move(recent) : catalog_.ReadTrace(record.job.id(), sent_);
    if (!chunk.ok()) return chunk.status();
    if (chunk->events.empty()) return SendGapThrough(record.sample.last_sequence);
    if (absl::Status status = SendChunk(*chunk); !status.ok()) return status;
  }
}

absl::Status Watcher::SendJob(const v1::Job& job) {
  v1::WatchJobResponse event;
  event.set_sequence(sent_);
  *event.mutable_job() = job;
  return Send(event);
}

absl::Status Watcher::SendChunk(const Chunk& chunk) {
  google::protobuf::io::ArrayInputStream stream(chunk.events.data(),
                                                static_cast<int>(chunk.events.size()));
  v1::WatchJobResponse event;
  while (stream.ByteCount() < std::ssize(chunk.events)) {
    event.Clear();
    if (!google::protobuf::util::ParseDelimitedFromZeroCopyStream(&event, &stream, nullptr)) break;
    if (event.sequence() <= sent_) continue;
    absl::Status status = SendGapThrough(event.sequence() - 1);
    if (status.ok()) status = Send(event);
    if (!status.ok()) return status;
  }
  if (chunk.events.empty() || sent_ >= chunk.last_sequence) return absl::OkStatus();
  return absl::DataLossError("the job store is damaged: the job's trace is unreadable");
}

absl::Status Watcher::SendGapThrough(int64_t sequence) {
  // One who has seen nothing of the earlier attempts misses nothing: the trace starts over.
  const int64_t seen = sent_ > 0 ? sent_ : std::max<int64_t>(SequenceBase(attempt_), 0);
  if (sequence <= seen) return absl::OkStatus();
  v1::WatchJobResponse event;
  event.set_sequence(sequence);
  event.mutable_gap()->set_first_sequence(seen + 1);
  event.mutable_gap()->set_last_sequence(sequence);
  return Send(event);
}

absl::Status Watcher::Send(v1::WatchJobResponse& event) {
  sent_ = event.sequence();
  return call_.write(event) ? absl::OkStatus() : Cancelled();
}

}  // namespace concave::jobs
