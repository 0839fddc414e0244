#ifndef CONCAVE_SERVICES_SERVER_STALL_WATCH_H_
#define CONCAVE_SERVICES_SERVER_STALL_WATCH_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

#include "absl/time/time.h"

namespace concave::server {

// Interrupts writes that block for too long. gRPC's own have no timeout, so a reader that stops
// reading would hold its solver thread for ever.
class StallWatch {
 public:
  // One stream's registration.
  class Guard {
   public:
    // `interrupt` must make a blocked write return. It is called from another thread.
    Guard(StallWatch& watch, std::function<void()> interrupt);
    ~Guard();

    void BeginWrite() { edges_.fetch_add(1, std::memory_order_relaxed); }
    void EndWrite() { edges_.fetch_add(1, std::memory_order_relaxed); }
    bool stalled() const { return stalled_; }

   private:
    friend class StallWatch;

    StallWatch& watch_;
    const std::function<void()> interrupt_;
    std::list<Guard*>::iterator position_;
    std::atomic<uint64_t> edges_ = 0;  // Odd during a write.
    std::atomic<bool> stalled_ = false;
    // What the watching thread saw last, and since when.
    uint64_t seen_edges_ = 0;
    std::chrono::steady_clock::time_point seen_since_;
  };

  explicit StallWatch(absl::Duration timeout);
  ~StallWatch();

 private:
  void Watch();

  const absl::Duration timeout_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::list<Guard*> guards_;
  bool closing_ = false;
  std::thread watcher_;
};

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_STALL_WATCH_H_
