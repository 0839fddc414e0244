// The parts of the server that know nothing of gRPC.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "services/server/lane.h"
#include "services/server/log.h"
#include "services/server/server_options.h"
#include "services/server/stall_watch.h"
#include "services/server/tokens.h"
#include "services/server/wire_status.h"

namespace concave::server {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Optional;

bool Never() { return false; }

void AwaitWaiters(const Lane& lane, int count) {
  while (lane.waiting() != count) std::this_thread::yield();
}

TEST(Lane, ServesWaitersInOrderAndRefusesPastItsQueue) {
  Lane lane({.slots = 1, .waiters = 3});
  Lane::Slot slot = lane.TryAcquire();
  std::vector<int> served;
  std::vector<std::jthread> waiters;
  for (int i = 0; i < 3; ++i) {
    waiters.emplace_back([&, i] {
      if (const auto turn = lane.Acquire(0, Never); turn.ok()) served.push_back(i);
    });
    AwaitWaiters(lane, i + 1);
  }
  EXPECT_EQ(lane.TryAcquire(), nullptr);
  EXPECT_TRUE(absl::IsResourceExhausted(lane.Acquire(0, Never).status()));
  slot.reset();
  waiters.clear();
  EXPECT_THAT(served, ElementsAre(0, 1, 2));
  EXPECT_EQ(lane.running(), 0);
}

TEST(Lane, BoundsTheBytesThatWaitButAdmitsOneRequestOfAnySize) {
  Lane lane({.slots = 1, .waiters = 9, .waiting_bytes = 100});
  Lane::Slot slot = lane.TryAcquire();
  const std::jthread large([&] { EXPECT_TRUE(lane.Acquire(500, Never).ok()); });
  AwaitWaiters(lane, 1);
  EXPECT_TRUE(absl::IsResourceExhausted(lane.Acquire(1, Never).status()));
  slot.reset();
}

TEST(Lane, ACancelledWaiterLeavesNoTrace) {
  Lane lane({.slots = 1, .waiters = 1});
  Lane::Slot slot = lane.TryAcquire();
  EXPECT_TRUE(absl::IsCancelled(lane.Acquire(0, [] { return true; }).status()));
  EXPECT_EQ(lane.Await([] { return true; }), nullptr);
  slot.reset();
  EXPECT_EQ(lane.waiting(), 0);
  EXPECT_NE(lane.TryAcquire(), nullptr);
}

TEST(Lane, NeverRunsMoreThanItsSlots) {
  Lane lane({.slots = 2});
  std::atomic<int> inside = 0;
  std::vector<std::jthread> threads(8);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int i = 0; i < 50; ++i) {
        const Lane::Slot slot = lane.Await(Never);
        EXPECT_LE(++inside, 2);
        std::this_thread::yield();
        --inside;
      }
    });
  }
}

TEST(StallWatch, InterruptsABlockedWriteButNotASilentStream) {
  StallWatch watch(absl::Milliseconds(5));
  const StallWatch::Guard silent(watch, [] { ADD_FAILURE(); });
  std::latch interrupted(1);
  StallWatch::Guard blocked(watch, [&] { interrupted.count_down(); });
  blocked.BeginWrite();
  interrupted.wait();
  EXPECT_TRUE(blocked.stalled());
  EXPECT_FALSE(silent.stalled());
}

TEST(Log, KeepsTextInsideItsString) {
  EXPECT_THAT(FormatLogLine("call", {{"tenant", "a\"\\\n\x1b\xff"}, {"count", 3}}),
              EndsWith(R"("event":"call","tenant":"a\"\\\u000a\u001b\u00ff","count":3})"
                       "\n"));
}

TEST(Log, DropsLinesRatherThanWaitForItsSink) {
  std::string written;
  std::latch sink_works(1);
  {
    Log log([&](absl::string_view lines) {
      sink_works.wait();
      absl::StrAppend(&written, lines);
    });
    const std::string text(1 << 20, 'x');
    for (int i = 0; i < 12; ++i) log.Write("large", {{"text", text}});
    sink_works.count_down();
  }
  EXPECT_LT(written.size(), 9 << 20);
  EXPECT_NE(written.find(R"("event":"log_overflow","dropped_lines":)"), std::string::npos);
}

TEST(Tokens, NameTheirTenants) {
  const auto tokens = Tokens::Parse(
      "# Schools\r\nnorth 0123456789abcdef\r\n\n south\tfedcba9876543210\nnorth 0000000000000000");
  ASSERT_TRUE(tokens.ok()) << tokens.status();
  EXPECT_THAT(tokens->FindTenant("Bearer 0123456789abcdef"), Optional(std::string("north")));
  EXPECT_THAT(tokens->FindTenant("bearer fedcba9876543210"), Optional(std::string("south")));
  EXPECT_THAT(tokens->FindTenant("Bearer 0000000000000000"), Optional(std::string("north")));
  for (const char* wrong : {"", "Bearer ", "0123456789abcdef", "Bearer 0123456789abcde",
                            "Bearer 0123456789abcdef0", "Basic 0123456789abcdef"}) {
    EXPECT_EQ(tokens->FindTenant(wrong), std::nullopt) << wrong;
  }
}

TEST(Tokens, ErrorsNameTheLineAndNotTheToken) {
  for (const char* line : {"secretsecretsecret", "b secret", "b secretsecretsecret more",
                           "b 0123456789abcdef", "\xEF\xBB\xBFnorth secretsecretsecret"}) {
    const std::string error =
        Tokens::Parse(absl::StrCat("a 0123456789abcdef\n", line)).status().ToString();
    EXPECT_THAT(error, HasSubstr("line 2"));
    EXPECT_THAT(error, Not(HasSubstr("secret")));
  }
  EXPECT_FALSE(Tokens::Parse("# Nobody\n").ok());
}

absl::Status CheckAddress(const char* address, bool allow_insecure) {
  ServerOptions options;
  options.address = address;
  options.allow_insecure = allow_insecure;
  return CheckOptions(options, /*has_tokens=*/true);
}

TEST(CheckOptions, TellsLoopbackFromTheRest) {
  for (const char* address : {"127.0.0.1:0", "127.8.9.1:65535", "[::1]:80", "localhost:1"}) {
    EXPECT_TRUE(CheckAddress(address, false).ok()) << address;
  }
  for (const char* address : {"0.0.0.0:1", "[::]:1", "128.0.0.1:1", "127.0.0.1.example:1"}) {
    EXPECT_THAT(CheckAddress(address, false).ToString(), HasSubstr("beyond loopback"));
    EXPECT_TRUE(CheckAddress(address, true).ok()) << address;
  }
  for (const char* address : {"", "80", ":80", "localhost", "localhost:", "localhost:+1", "::1:80",
                              "localhost:65536", "[::1:80", "127.0.0.1:1,0.0.0.0:1"}) {
    EXPECT_THAT(CheckAddress(address, true).ToString(), HasSubstr("not HOST:PORT")) << address;
  }
}

TEST(ToWire, CutsALongMessageBetweenCharacters) {
  std::string message;
  for (int i = 0; i < 5000; ++i) message += "€";
  const WireStatus wire = ToWire(absl::UnavailableError(message));
  EXPECT_THAT(wire.message, EndsWith("€..."));
  google::rpc::Status details;
  ASSERT_TRUE(details.ParseFromString(wire.details));
  EXPECT_EQ(details.message(), wire.message);
  EXPECT_TRUE(details.details(0).Is<google::rpc::RetryInfo>());
}

TEST(ToWire, KeepsTheRetryDelayThatIsGiven) {
  google::rpc::RetryInfo retry;
  retry.mutable_retry_delay()->set_seconds(7);
  absl::Status error = absl::ResourceExhaustedError("full");
  error.SetPayload("type.googleapis.com/google.rpc.RetryInfo",
                   absl::Cord(retry.SerializeAsString()));
  EXPECT_EQ(ToWire(error).retry_delay, absl::Seconds(7));
  EXPECT_EQ(ToWire(absl::NotFoundError("gone")).retry_delay, std::nullopt);
}

}  // namespace
}  // namespace concave::server
