#ifndef CONCAVE_SERVICES_JOBS_WATCHER_H_
#define CONCAVE_SERVICES_JOBS_WATCHER_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "concave/v1/job_service.pb.h"
#include "services/api/api.h"
#include "services/jobs/feed.h"
#include "services/jobs/store/catalog.h"

namespace concave::jobs {

// One call of WatchJob. It is only a place in the job's events, which it reads from the log while
// the job runs here, from the store's sample while it runs elsewhere, and from the stored trace
// once it has ended. Wherever the next event that it finds is not the next in number, it sends a
// gap.
class Watcher {
 public:
  struct Call {
    const std::string& tenant;
    const v1::WatchJobRequest& request;
    const api::Writer<v1::WatchJobResponse>& write;
    const std::function<bool()>& is_cancelled;
    const std::function<bool()>& is_draining;
    const std::function<bool()>& await_room;
    bool leave_encoded = false;
  };

  Watcher(Catalog& catalog, Feed& feed, const Call& call)
      : catalog_(catalog), feed_(feed), call_(call), sent_(call.request.after_sequence()) {}

  absl::Status Run();

 private:
  // Each returns when the job should be read again.
  absl::Status FollowLog(int64_t revision);
  absl::Status FollowSample(int64_t revision);
  absl::Status Replay(const Record& record);

  bool IsNews(const v1::Job& job) const;
  // Nothing unless the job's attempt runs here.
  std::optional<Chunk> ReadLog() const;

  absl::Status SendTrace(const Record& record);
  absl::Status SendJob(const v1::Job& job);
  absl::Status SendChunk(const Chunk& chunk);
  absl::Status SendGapThrough(int64_t sequence);
  absl::Status Send(v1::WatchJobResponse& event);

  Catalog& catalog_;
  Feed& feed_;
  const Call call_;
  int64_t sent_;
  // As last read.
  v1::JobState state_ = v1::JOB_STATE_UNSPECIFIED;
  int64_t attempt_ = 0;
};

}  // namespace concave::jobs

#endif  // CONCAVE_SERVICES_JOBS_WATCHER_H_
