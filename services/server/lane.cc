#include "services/server/lane.h"

#include <chrono>

namespace concave::server {

Lane::Slot Lane::TryAcquire() {
  const std::lock_guard lock(mutex_);
  if (running_ == capacity_.slots) return nullptr;
  ++running_;
  return Slot(this);
}

absl::StatusOr<Lane::Slot> Lane::Acquire(int64_t request_bytes,
                                         absl::FunctionRef<bool()> is_cancelled) {
  std::unique_lock lock(mutex_);
  const bool is_full = waiting_ == capacity_.waiters ||
                       (waiting_ > 0 && request_bytes > capacity_.waiting_bytes - waiting_bytes_);
  if (running_ == capacity_.slots && is_full) {
    return absl::ResourceExhaustedError("the server is busy and its queue is full; try again soon");
  }
  ++waiting_;
  waiting_bytes_ += request_bytes;
  Slot slot = WaitForSlot(lock, is_cancelled);
  --waiting_;
  waiting_bytes_ -= request_bytes;
  if (!slot) return absl::CancelledError("cancelled while queued");
  return slot;
}

Lane::Slot Lane::Await(absl::FunctionRef<bool()> is_cancelled) {
  std::unique_lock lock(mutex_);
  return WaitForSlot(lock, is_cancelled);
}

int Lane::running() const {
  const std::lock_guard lock(mutex_);
  return running_;
}

int Lane::waiting() const {
  const std::lock_guard lock(mutex_);
  return waiting_;
}

Lane::Slot Lane::WaitForSlot(std::unique_lock<std::mutex>& lock,
                             absl::FunctionRef<bool()> is_cancelled) {
  if (running_ < capacity_.slots) {
    ++running_;
    return Slot(this);
  }
  // gRPC's synchronous API tells of a cancellation only when asked.
  constexpr std::chrono::milliseconds kPollInterval(20);
  Waiter waiter;
  const auto position = queue_.insert(queue_.end(), &waiter);
  while (!waiter.wake.wait_for(lock, kPollInterval, [&] { return waiter.has_slot; })) {
    lock.unlock();
    const bool cancelled = is_cancelled();
    lock.lock();
    if (cancelled && !waiter.has_slot) {
      queue_.erase(position);
      return nullptr;
    }
  }
  return Slot(this);
}

void Lane::Release() {
  const std::lock_guard lock(mutex_);
  if (queue_.empty()) {
    --running_;
    return;
  }
  Waiter* next = queue_.front();
  queue_.pop_front();
  next->has_slot = true;
  next->wake.notify_one();
}

}  // namespace concave::server
