#include "services/server/server.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "services/market/limits.h"
#include "services/server/library_log.h"
#include "services/server/rpc.h"

namespace concave::server {
namespace {

std::shared_ptr<grpc::ServerCredentials> Credentials(Host& host, const Tls& tls) {
  if (tls.certificate_chain.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls.client_authorities.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                     : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls.client_authorities;
  options.pem_key_cert_pairs.push_back({tls.private_key, tls.certificate_chain});
  std::shared_ptr<grpc::ServerCredentials> credentials = grpc::SslServerCredentials(options);
  if (!host.options().tokens.empty()) credentials->SetAuthMetadataProcessor(NewTokenGate(host));
  return credentials;
}

void ConfigureTransport(grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(api::kMaxMessageBytes);
  // By default, a second server on the same port would silently get half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);

  // Clients may ping, to keep a silent call alive; the server pings, to find clients that vanished.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 120'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);

  // Each call has a thread. With fewer kept idle, a burst starts and ends one for every call.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 64);
}

void Publish(Host::Health health, grpc::HealthCheckServiceInterface& service) {
  service.SetServingStatus("concave.v1.MatchingService", !health.draining);
  service.SetServingStatus("concave.v1.JobService", !health.draining && health.store_works);
  service.SetServingStatus("", !health.draining && health.store_works);
}

std::string WithPort(absl::string_view address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

}  // namespace

Server::Server(Host& host) : host_(host) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Host& host, const ServerOptions& options,
                                                      const std::vector<grpc::Service*>& services) {
  if (absl::Status status = CheckOptions(options, !host.options().tokens.empty()); !status.ok()) {
    return status;
  }
  std::unique_ptr<Server> server(new Server(host));
  if (!options.metrics_address.empty()) {
    const absl::StatusOr<int> port = host.metrics().Expose(options.metrics_address);
    if (!port.ok()) return port.status();
    server->metrics_address_ = WithPort(options.metrics_address, *port);
  }

  // Debian's Abseil is a debug build, which would record every lock of gRPC's in one shared graph.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  SendLibraryMessagesTo(nullptr);  // gRPC takes 700 characters to say that a port is in use.
  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  ConfigureTransport(builder);
  int port = 0;
  builder.AddListeningPort(options.address, Credentials(host, options.tls), &port);
  for (grpc::Service* service : services) builder.RegisterService(service);
  server->server_ = builder.BuildAndStart();
  if (server->server_ == nullptr) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", options.address,
                                               ": the port is in use, or not one to be had here"));
  }
  SendLibraryMessagesTo(&host.log());
  server->address_ = WithPort(options.address, port);
  host.SetHealthListener([service = server->server_->GetHealthCheckService()](Host::Health health) {
    Publish(health, *service);
  });
  return server;
}

Server::~Server() {
  if (server_ == nullptr) return;
  host_.BeginDrain();
  host_.Abort();
  host_.SetHealthListener(nullptr);
  // Time for the last answers to leave. Then gRPC breaks whatever is left, such as a blocked write.
  constexpr std::chrono::seconds kGrace(2);
  server_->Shutdown(std::chrono::system_clock::now() + kGrace);
  SendLibraryMessagesTo(nullptr);
}

}  // namespace concave::server
