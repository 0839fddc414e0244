// The way to a server. This header brings in gRPC, which is slow to compile.

#ifndef CONCAVE_CLIENTS_CLI_CONNECTION_CHANNEL_H_
#define CONCAVE_CLIENTS_CLI_CONNECTION_CHANNEL_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/support/status.h>

#include <memory>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "clients/cli/command/arguments.h"
#include "clients/cli/terminal/interrupt.h"

namespace concave::cli {

struct Channel {
  std::shared_ptr<grpc::Channel> grpc;
  std::string address;
  std::string token;
};

// Reads the ConnectionFlags. Without --server, the address is that of `concave serve` by default.
absl::StatusOr<Channel> OpenChannel(const Arguments& arguments);

// The context of one call: it carries the token, and Ctrl-C cancels it.
class RemoteCall {
 public:
  explicit RemoteCall(const Channel& channel);

  grpc::ClientContext* context() { return &context_; }

  // The same code, a message for people, and any BadRequest as a payload, as in process.
  absl::Status Translate(const grpc::Status& status) const;

 private:
  std::string address_;
  grpc::ClientContext context_;
  InterruptScope interrupt_scope_;
  std::jthread canceller_;
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_CONNECTION_CHANNEL_H_
