#ifndef CONCAVE_SERVICES_SERVER_SERVER_H_
#define CONCAVE_SERVICES_SERVER_SERVER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "services/server/host.h"
#include "services/server/server_options.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace concave::server {

// Serves the given services, with health and reflection. Meanwhile, the messages of gRPC and
// Protobuf go to the host's log.
class Server {
 public:
  // `host` and `services` must outlive the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(Host& host, const ServerOptions& options,
                                                       const std::vector<grpc::Service*>& services);

  // Cancels the calls that are left, and waits for their handlers. To let them finish, call
  // Host::BeginDrain and Host::WaitForCalls first.
  ~Server();

  // With the real ports.
  const std::string& address() const { return address_; }
  const std::string& metrics_address() const { return metrics_address_; }

 private:
  explicit Server(Host& host);

  Host& host_;
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
  std::string metrics_address_;
};

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_SERVER_H_
