#include "services/server/service.h"

#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>

#include "absl/strings/str_cat.h"

namespace concave::server {

// These are what generated code registers its methods with.
using grpc::ByteBuffer;
using grpc::internal::RpcMethod;
using grpc::internal::RpcMethodHandler;
using grpc::internal::RpcServiceMethod;
using grpc::internal::ServerStreamingHandler;

void Service::AddUnary(const std::string& method, Unary handler) {
  auto run = [this, method, handler = std::move(handler)](Service*, grpc::ServerContext* context,
                                                          const ByteBuffer* request,
                                                          ByteBuffer* response) {
    return Rpc::Handle(host_, *context, method, [&](Rpc& rpc) {
      return handler(rpc, {*request, host_.options().memory_limit_bytes}, *response);
    });
  };
  AddMethod(new RpcServiceMethod(
      PathOf(method), RpcMethod::NORMAL_RPC,
      new RpcMethodHandler<Service, ByteBuffer, ByteBuffer>(std::move(run), this)));
}

void Service::AddStreaming(const std::string& method, Streaming handler) {
  auto run = [this, method, handler = std::move(handler)](Service*, grpc::ServerContext* context,
                                                          const ByteBuffer* request,
                                                          grpc::ServerWriter<ByteBuffer>* stream) {
    return Rpc::Handle(host_, *context, method, [&](Rpc& rpc) {
      Outbox outbox(rpc, *stream);
      absl::Status status = handler(rpc, {*request, host_.options().memory_limit_bytes}, outbox);
      if (!outbox.Finish()) status.Update(absl::CancelledError());
      return status;
    });
  };
  AddMethod(new RpcServiceMethod(
      PathOf(method), RpcMethod::SERVER_STREAMING,
      new ServerStreamingHandler<Service, ByteBuffer, ByteBuffer>(std::move(run), this)));
}

const char* Service::PathOf(const std::string& method) {
  return paths_.emplace_back(absl::StrCat("/", name_, "/", method)).c_str();
}

}  // namespace concave::server
