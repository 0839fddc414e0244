#include "services/server/matching_service.h"

#include <type_traits>

#include "concave/v1/matching_service.pb.h"
#include "services/api/api.h"
#include "services/server/service.h"

namespace concave::server {
namespace {

template <typename Response>
void CountIfSolve(Host& host, const Response& response) {
  if constexpr (std::is_same_v<Response, v1::SolveResponse>) {
    host.metrics().CountSolve(response);
  } else if constexpr (std::is_same_v<Response, v1::StreamSolveResponse>) {
    if (response.has_result()) host.metrics().CountSolve(response.result());
  }
}

template <typename Request, typename Response>
Service::Unary Answering(Host& host,
                         absl::Status (*compute)(const Request&, const api::Call&, Response&)) {
  return [&host, compute](Rpc& rpc, const EncodedRequest& encoded, grpc::ByteBuffer& answer) {
    return rpc.Compute(encoded.size(), [&](const api::Call& call) {
      return encoded.Decode<Request>([&](const Request& request) {
        Response& response = *google::protobuf::Arena::CreateMessage<Response>(request.GetArena());
        absl::Status status = compute(request, call, response);
        if (!status.ok()) return status;
        CountIfSolve(host, response);
        answer = Encode(response);
        return status;
      });
    });
  };
}

template <typename Request, typename Response>
Service::Streaming Streaming(Host& host, absl::Status (*compute)(const Request&, const api::Call&,
                                                                 const api::Writer<Response>&)) {
  return [&host, compute](Rpc&, const EncodedRequest& encoded, Outbox& outbox) {
    const api::Writer<Response> write = [&](Response& message) {
      if (!outbox.Put(Encode(message))) return false;
      CountIfSolve(host, message);
      return true;
    };
    return outbox.Compute(encoded.size(), [&](const api::Call& call) {
      return encoded.Decode<Request>(
          [&](const Request& request) { return compute(request, call, write); });
    });
  };
}

}  // namespace

std::shared_ptr<grpc::Service> NewMatchingService(Host& host) {
  auto service = std::make_shared<Service>(host, "concave.v1.MatchingService");
  service->AddUnary("Solve", Answering(host, api::Solve));
  service->AddStreaming("StreamSolve", Streaming(host, api::StreamSolve));
  service->AddUnary("Verify", Answering(host, api::Verify));
  service->AddStreaming("Enumerate", Streaming(host, api::Enumerate));
  service->AddUnary("Explain", Answering(host, api::Explain));
  service->AddUnary("Analyze", Answering(host, api::Analyze));
  return service;
}

}  // namespace concave::server
