// Where the watchers of a job meet the thread that solves it, if they are in the same process.

#ifndef CONCAVE_SERVICES_JOBS_FEED_H_
#define CONCAVE_SERVICES_JOBS_FEED_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace concave::jobs {

class EventLog;

// Thread-safe.
class Feed {
 public:
  void Attach(std::shared_ptr<const EventLog> log);
  // Does nothing if a later attempt has attached its own.
  void Detach(const EventLog& log);
  // Says that the job has changed in the store. Attach and Detach say so too.
  void Touch();

  // Null unless the attempt runs here. Hold it briefly, since it is large.
  std::shared_ptr<const EventLog> LogOf(int64_t attempt) const;
  // Rises at each change.
  int64_t revision() const;
  void WaitForChange(int64_t revision, std::chrono::milliseconds timeout) const;

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  int64_t revision_ = 0;
  std::shared_ptr<const EventLog> log_;
};

// Thread-safe. It must outlive its feeds.
class Feeds {
 public:
  // A job has one feed for as long as anyone holds it.
  std::shared_ptr<Feed> Of(const std::string& job);

 private:
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<Feed>> feeds_;
};

}  // namespace concave::jobs

#endif  // CONCAVE_SERVICES_JOBS_FEED_H_
