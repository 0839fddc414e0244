#include "services/server/matching_service.h"

#include "concave/v1/matching_service.grpc.pb.h"
#include "services/api/api.h"
#include "services/server/outbox.h"
#include "services/server/rpc.h"

namespace concave::server {
namespace {

class MatchingService final : public v1::MatchingService::Service {
 public:
  explicit MatchingService(Host& host) : host_(host) {}

  grpc::Status Solve(grpc::ServerContext* context, const v1::SolveRequest* request,
                     v1::SolveResponse* response) override {
    grpc::Status status = Answer(*context, "Solve", api::Solve, *request, *response);
    if (status.ok()) host_.metrics().CountSolve(*response);
    return status;
  }

  grpc::Status StreamSolve(grpc::ServerContext* context, const v1::StreamSolveRequest* request,
                           grpc::ServerWriter<v1::StreamSolveResponse>* stream) override {
    return Rpc::Handle(host_, *context, "StreamSolve", [&](Rpc& rpc) {
      return ComputeStream(rpc, *request, *stream, [&](const api::Call& call, const auto& write) {
        return api::StreamSolve(*request, call, [&](v1::StreamSolveResponse& event) {
          if (event.has_result()) host_.metrics().CountSolve(event.result());
          return write(event);
        });
      });
    });
  }

  grpc::Status Verify(grpc::ServerContext* context, const v1::VerifyRequest* request,
                      v1::VerifyResponse* response) override {
    return Answer(*context, "Verify", api::Verify, *request, *response);
  }

  grpc::Status Enumerate(grpc::ServerContext* context, const v1::EnumerateRequest* request,
                         grpc::ServerWriter<v1::EnumerateResponse>* stream) override {
    return Rpc::Handle(host_, *context, "Enumerate", [&](Rpc& rpc) {
      return ComputeStream(rpc, *request, *stream, [&](const api::Call& call, const auto& write) {
        return api::Enumerate(*request, call, write);
      });
    });
  }

  grpc::Status Explain(grpc::ServerContext* context, const v1::ExplainRequest* request,
                       v1::ExplainResponse* response) override {
    return Answer(*context, "Explain", api::Explain, *request, *response);
  }

  grpc::Status Analyze(grpc::ServerContext* context, const v1::AnalyzeRequest* request,
                       v1::AnalyzeResponse* response) override {
    return Answer(*context, "Analyze", api::Analyze, *request, *response);
  }

 private:
  template <typename Request, typename Response>
  grpc::Status Answer(grpc::ServerContext& context, absl::string_view method,
                      absl::Status (*compute)(const Request&, const api::Call&, Response&),
                      const Request& request, Response& response) {
    return Rpc::Handle(host_, context, method, [&](Rpc& rpc) {
      return rpc.Compute(request, [&](const api::Call& call) {
        response.Clear();  // Of what a trial left.
        return compute(request, call, response);
      });
    });
  }

  Host& host_;
};

}  // namespace

std::shared_ptr<grpc::Service> NewMatchingService(Host& host) {
  return std::make_shared<MatchingService>(host);
}

}  // namespace concave::server
