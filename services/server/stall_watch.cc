#include "services/server/stall_watch.h"

#include <algorithm>
#include <utility>

namespace concave::server {

StallWatch::Guard::Guard(StallWatch& watch, std::function<void()> interrupt)
    : watch_(watch), interrupt_(std::move(interrupt)) {
  const std::lock_guard lock(watch_.mutex_);
  position_ = watch_.guards_.insert(watch_.guards_.end(), this);
}

StallWatch::Guard::~Guard() {
  const std::lock_guard lock(watch_.mutex_);
  watch_.guards_.erase(position_);
}

StallWatch::StallWatch(absl::Duration timeout) : timeout_(timeout), watcher_([this] { Watch(); }) {}

StallWatch::~StallWatch() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  watcher_.join();
}

void StallWatch::Watch() {
  const auto interval =
      absl::ToChronoMilliseconds(std::clamp(timeout_ / 4, absl::Milliseconds(1), absl::Seconds(1)));
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, interval, [&] { return closing_; })) {
    const auto now = std::chrono::steady_clock::now();
    for (Guard* guard : guards_) {
      const uint64_t edges = guard->edges_.load(std::memory_order_relaxed);
      if (edges != guard->seen_edges_) {
        guard->seen_edges_ = edges;
        guard->seen_since_ = now;
      } else if (edges % 2 == 1 && absl::FromChrono(now - guard->seen_since_) >= timeout_ &&
                 !guard->stalled_.exchange(true)) {
        guard->interrupt_();
      }
    }
  }
}

}  // namespace concave::server
