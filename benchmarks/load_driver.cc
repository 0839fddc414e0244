// The measurements for which Python is too slow a client. Each prints one JSON object.
//
//   load_driver stream REQUEST PORT ANSWER   Pivots a second of StreamSolve.
//   load_driver calls REQUEST PORT ANSWER    Calls a second of Solve, and of the health check.
//   load_driver cancel REQUEST auto|scarf    The longest that a cancellation takes, in process.
//
// REQUEST is a binary SolveRequest, and the server is on loopback. Its response goes to the file
// ANSWER, to be checked.

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "concave/v1/matching_service.grpc.pb.h"
#include "grpc/health/v1/health.pb.h"
#include "services/api/api.h"
#include "services/market/limits.h"

namespace concave {
namespace {

double Now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void Require(bool condition, const std::string& otherwise) {
  if (condition) return;
  std::cerr << "load_driver: " << otherwise << '\n';
  std::_Exit(EXIT_FAILURE);
}

// A connection of its own, as a separate caller would have.
std::shared_ptr<grpc::Channel> Connect(const std::string& port) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(api::kMaxMessageBytes);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  std::shared_ptr<grpc::Channel> channel = grpc::CreateCustomChannel(
      "ipv4:127.0.0.1:" + port, grpc::InsecureChannelCredentials(), arguments);
  Require(channel->WaitForConnected(std::chrono::system_clock::now() + std::chrono::seconds(10)),
          "no server on port " + port);
  return channel;
}

v1::SolveResponse MeasureStream(const v1::SolveRequest& problem, const std::string& port) {
  v1::StreamSolveRequest request;
  *request.mutable_market() = problem.market();
  request.mutable_options()->set_method(v1::METHOD_SCARF);
  request.mutable_options()->set_skip_presolve(true);
  const auto stub = v1::MatchingService::NewStub(Connect(port));
  grpc::ClientContext context;
  v1::StreamSolveResponse event;
  int64_t pivots = 0;
  double pivoting_start = 0;
  double pivoting_end = 0;
  const double start = Now();
  const auto reader = stub->StreamSolve(&context, request);
  while (reader->Read(&event) && !event.has_result()) {
    if (event.phase() == v1::PHASE_PIVOTING && pivots == 0) pivoting_start = Now();
    if (!event.has_pivot()) continue;
    Require(event.pivot().step() == ++pivots, "a pivot is missing");
    pivoting_end = Now();
  }
  const grpc::Status status = reader->Finish();
  const double end = Now();
  Require(status.ok(), status.error_message());
  Require(pivots > 0 && pivots == event.result().stats().pivots(), "the stream is incomplete");
  const auto count = static_cast<double>(pivots);
  std::cout << R"({"while_pivoting": )" << count / (pivoting_end - pivoting_start)
            << R"(, "whole_call": )" << count / (end - start) << "}\n";
  return event.result();
}

// Each caller starts a call as soon as its last has ended. One thread drives them all, which leaves
// the server as much of the machine as a client can.
template <typename Request, typename Response, typename Check>
double CallsPerSecond(const std::string& port, const std::string& method, const Request& request,
                      Check check) {
  constexpr int kCallers = 32;
  constexpr double kWarmUpSeconds = 0.5;
  constexpr double kSeconds = 3;
  struct Caller {
    grpc::TemplatedGenericStub<Request, Response> stub;
    std::unique_ptr<grpc::ClientContext> context{};
    std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> call{};
    Response response{};
    grpc::Status status{};
  };
  grpc::CompletionQueue queue;
  std::vector<Caller> callers;
  callers.reserve(kCallers);
  const auto begin_call = [&](Caller& caller) {
    caller.call.reset();  // It lives in the context.
    caller.context = std::make_unique<grpc::ClientContext>();
    caller.call = caller.stub.PrepareUnaryCall(caller.context.get(), method, request, &queue);
    caller.call->StartCall();
    caller.call->Finish(&caller.response, &caller.status, &caller);
  };
  while (callers.size() < kCallers) callers.push_back({decltype(Caller::stub)(Connect(port))});
  for (Caller& caller : callers) begin_call(caller);

  const double start = Now() + kWarmUpSeconds;
  double calls = 0;
  for (int running = kCallers; running > 0;) {
    void* tag = nullptr;
    bool ok = false;
    Require(queue.Next(&tag, &ok) && ok, "a call was lost");
    Caller& caller = *static_cast<Caller*>(tag);
    Require(caller.status.ok(), caller.status.error_message());
    Require(check(caller.response), "an unexpected response");
    if (const double now = Now(); now < start + kSeconds) {
      calls += now >= start ? 1 : 0;
      begin_call(caller);
    } else {
      --running;
    }
  }
  return calls / kSeconds;
}

v1::SolveResponse MeasureCalls(const v1::SolveRequest& request, const std::string& port) {
  using Health = grpc::health::v1::HealthCheckResponse;
  const double health = CallsPerSecond<grpc::health::v1::HealthCheckRequest, Health>(
      port, "/grpc.health.v1.Health/Check", {},
      [](const Health& response) { return response.status() == Health::SERVING; });
  v1::SolveResponse first;
  std::string matching;
  const double solve = CallsPerSecond<v1::SolveRequest, v1::SolveResponse>(
      port, "/concave.v1.MatchingService/Solve", request, [&](const v1::SolveResponse& response) {
        if (!first.has_stats()) {
          first = response;
          matching = first.matching().SerializeAsString();
        }
        return response.matching().SerializeAsString() == matching;
      });
  std::cout << R"({"health": )" << health << R"(, "solve": )" << solve << "}\n";
  return first;
}

// A cancellation waits for the next poll, and then for the call to unwind. So this takes the
// longest time without a poll in one whole solve, and then cancels at moments spread over it.
void MeasureCancellation(v1::SolveRequest& request, const std::string& method) {
  constexpr int kMoments = 4;
  request.mutable_options()->set_method(method == "scarf" ? v1::METHOD_SCARF : v1::METHOD_AUTO);
  double worst = 0;
  const auto solve = [&](double cancel_after) {
    const double start = Now();
    double last_go_on = start;
    const auto is_cancelled = [&] {
      const double now = Now();
      if (now >= start + cancel_after) return true;
      worst = std::max(worst, now - last_go_on);
      last_go_on = now;
      return false;
    };
    google::protobuf::Arena arena;
    const absl::Status status =
        api::Solve(request, {.is_cancelled = is_cancelled, .default_time_limit = absl::Seconds(3)},
                   *google::protobuf::Arena::CreateMessage<v1::SolveResponse>(&arena));
    Require(status.ok() || absl::IsCancelled(status), status.ToString());
    worst = std::max(worst, Now() - last_go_on);
    return Now() - start;
  };
  const double whole = solve(/*cancel_after=*/60);
  for (int k = 1; k <= kMoments; ++k) solve(whole * k / (kMoments + 1));
  std::cout << R"({"seconds": )" << worst << "}\n";
}

void Run(const std::vector<std::string>& words) {
  const bool is_remote = words.size() == 4 && (words[0] == "stream" || words[0] == "calls");
  Require(is_remote || (words.size() == 3 && words[0] == "cancel"),
          "usage: load_driver stream|calls REQUEST PORT ANSWER, or cancel REQUEST auto|scarf");
  v1::SolveRequest request;
  std::ifstream file(words[1], std::ios::binary);
  Require(file && request.ParseFromIstream(&file), "cannot read " + words[1]);
  if (!is_remote) return MeasureCancellation(request, words[2]);
  // As in the server: Debian's Abseil would otherwise slow every lock that gRPC takes.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  const v1::SolveResponse answer =
      words[0] == "stream" ? MeasureStream(request, words[2]) : MeasureCalls(request, words[2]);
  std::ofstream out(words[3], std::ios::binary);
  Require(answer.SerializeToOstream(&out), "cannot write " + words[3]);
}

}  // namespace
}  // namespace concave

int main(int argc, char** argv) { concave::Run({argv + 1, argv + argc}); }
