#include "services/server/server_options.h"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace concave::server {
namespace {

// The host, without the brackets of an IPv6 address. Empty unless `address` is HOST:PORT.
std::string HostOf(absl::string_view address) {
  const size_t colon = address.rfind(':');
  if (colon == absl::string_view::npos) return "";
  absl::string_view host = address.substr(0, colon);
  const absl::string_view digits = address.substr(colon + 1);
  int port = 0;
  if (!std::ranges::all_of(digits, absl::ascii_isdigit) || !absl::SimpleAtoi(digits, &port) ||
      port > 65535) {
    return "";
  }
  if (absl::ConsumePrefix(&host, "[")) {
    return absl::ConsumeSuffix(&host, "]") ? std::string(host) : "";
  }
  const auto fits_a_name = [](char c) { return absl::ascii_isalnum(c) || c == '.' || c == '-'; };
  return std::ranges::all_of(host, fits_a_name) ? std::string(host) : "";
}

// Other names do not count, whatever they resolve to today.
bool IsLoopback(const std::string& host) {
  in_addr v4{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  in6_addr v6{};
  if (inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return host == "localhost";
}

absl::Status CheckAddress(const std::string& address, bool may_leave_loopback,
                          absl::string_view remedy) {
  const std::string host = HostOf(address);
  if (host.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("\"", address, "\" is not HOST:PORT, as in 127.0.0.1:50051 or [::1]:50051"));
  }
  if (may_leave_loopback || IsLoopback(host)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(address, " is beyond loopback, ", remedy));
}

// The first object of its kind in `pem`, or null.
template <typename T>
std::unique_ptr<T, void (*)(T*)> ReadPem(const std::string& pem,
                                         T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                         void (*destroy)(T*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  // Without this, OpenSSL would ask the terminal.
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  return {read(input.get(), nullptr, no_passphrase, nullptr), destroy};
}

// gRPC reports all of these as a failure to listen.
absl::Status CheckTls(const Tls& tls) {
  if (tls.certificate_chain.empty() && tls.private_key.empty() && tls.client_authorities.empty()) {
    return absl::OkStatus();
  }
  if (tls.certificate_chain.empty() || tls.private_key.empty()) {
    return absl::InvalidArgumentError("TLS needs both --cert and --key");
  }
  const auto certificate = ReadPem(tls.certificate_chain, PEM_read_bio_X509, X509_free);
  if (!certificate) return absl::InvalidArgumentError("--cert holds no PEM certificate");
  const auto key = ReadPem(tls.private_key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) return absl::InvalidArgumentError("--key holds no PEM key without a passphrase");
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return absl::InvalidArgumentError("--key is not the key of the first certificate in --cert");
  }
  if (!tls.client_authorities.empty() &&
      !ReadPem(tls.client_authorities, PEM_read_bio_X509, X509_free)) {
    return absl::InvalidArgumentError("--client-ca holds no PEM certificate");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckOptions(const ServerOptions& options, bool has_tokens) {
  const bool encrypts = !options.tls.certificate_chain.empty();
  const bool authenticates = has_tokens || !options.tls.client_authorities.empty();
  absl::Status status =
      CheckAddress(options.address, options.allow_insecure || (encrypts && authenticates),
                   "which needs both encryption (--cert and --key) and authentication (--tokens or "
                   "--client-ca), or else --allow-insecure");
  if (!options.metrics_address.empty()) {
    status.Update(
        CheckAddress(options.metrics_address, options.allow_remote_metrics,
                     "and metrics are plain HTTP for anyone; this needs --allow-remote-metrics"));
  }
  status.Update(CheckTls(options.tls));
  return status;
}

}  // namespace concave::server
