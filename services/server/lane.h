#ifndef CONCAVE_SERVICES_SERVER_LANE_H_
#define CONCAVE_SERVICES_SERVER_LANE_H_

#include <condition_variable>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace concave::server {

// A number of slots, handed out first come, first served. Thread-safe.
class Lane {
 public:
  struct Capacity {
    int slots = 1;
    int waiters = 0;
    // For the requests of all waiters together. The first may be of any size.
    int64_t waiting_bytes = INT64_MAX;
  };
  struct Releaser {
    void operator()(Lane* lane) const { lane->Release(); }
  };
  // The right to compute, until it is reset or destroyed. Null if none was got.
  using Slot = std::unique_ptr<Lane, Releaser>;

  explicit Lane(const Capacity& capacity) : capacity_(capacity) {}

  // Null unless a slot is free now.
  Slot TryAcquire();
  // Waits its turn. RESOURCE_EXHAUSTED if the queue is full; CANCELLED soon after `is_cancelled`.
  absl::StatusOr<Slot> Acquire(int64_t request_bytes, absl::FunctionRef<bool()> is_cancelled);
  // Waits its turn however long the queue is, and takes no room in it: for a fixed number of
  // threads whose work is queued elsewhere. Null soon after `is_cancelled`.
  Slot Await(absl::FunctionRef<bool()> is_cancelled);

  int running() const;
  // Those that wait in Acquire.
  int waiting() const;

 private:
  struct Waiter {
    std::condition_variable wake;
    bool has_slot = false;
  };

  Slot WaitForSlot(std::unique_lock<std::mutex>& lock, absl::FunctionRef<bool()> is_cancelled);
  void Release();

  const Capacity capacity_;
  mutable std::mutex mutex_;
  int running_ = 0;
  int waiting_ = 0;
  int64_t waiting_bytes_ = 0;
  std::list<Waiter*> queue_;  // Empty unless every slot is taken.
};

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_LANE_H_
