#ifndef CONCAVE_SERVICES_SERVER_SERVER_OPTIONS_H_
#define CONCAVE_SERVICES_SERVER_SERVER_OPTIONS_H_

#include <string>

#include "absl/status/status.h"

namespace concave::server {

// PEM text. TLS is on if there is a certificate.
struct Tls {
  std::string certificate_chain;
  std::string private_key;
  // If set, every client needs a certificate that one of these authorities signed.
  std::string client_authorities;
};

struct ServerOptions {
  // HOST:PORT. Port 0 takes a free one.
  std::string address = "127.0.0.1:50051";
  // HOST:PORT for Prometheus, or empty for none.
  std::string metrics_address;
  Tls tls;
  // Permits `address` beyond loopback without both encryption and authentication.
  bool allow_insecure = false;
  // Permits `metrics_address` beyond loopback.
  bool allow_remote_metrics = false;
};

// Refuses, with INVALID_ARGUMENT, options that are malformed or would expose the server.
absl::Status CheckOptions(const ServerOptions& options, bool has_tokens);

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_SERVER_OPTIONS_H_
