// A gRPC service whose handlers take and give encoded messages, for the reason in encoding.h.
// gRPC's generated base classes would decode each request before even its token is looked at.

#ifndef CONCAVE_SERVICES_SERVER_SERVICE_H_
#define CONCAVE_SERVICES_SERVER_SERVICE_H_

#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/byte_buffer.h>

#include <deque>
#include <functional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "services/server/encoding.h"
#include "services/server/host.h"
#include "services/server/outbox.h"
#include "services/server/rpc.h"

namespace concave::server {

class Service : public grpc::Service {
 public:
  using Unary = std::function<absl::Status(Rpc&, const EncodedRequest&, grpc::ByteBuffer&)>;
  using Streaming = std::function<absl::Status(Rpc&, const EncodedRequest&, Outbox&)>;

  // `name` is as in "concave.v1.JobService". `host` must outlive the service.
  Service(Host& host, std::string name) : host_(host), name_(std::move(name)) {}

  // Call them before the server starts. Each handler runs within Rpc::Handle.
  void AddUnary(const std::string& method, Unary handler);
  void AddStreaming(const std::string& method, Streaming handler);

 private:
  const char* PathOf(const std::string& method);

  Host& host_;
  const std::string name_;
  std::deque<std::string> paths_;  // gRPC keeps pointers to them.
};

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_SERVICE_H_
