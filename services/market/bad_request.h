// Bad input as a status: INVALID_ARGUMENT with a google.rpc.BadRequest for its payload.

#ifndef CONCAVE_SERVICES_MARKET_BAD_REQUEST_H_
#define CONCAVE_SERVICES_MARKET_BAD_REQUEST_H_

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace concave::api {

inline constexpr char kBadRequestTypeUrl[] = "type.googleapis.com/google.rpc.BadRequest";

struct Violation {
  std::string field;  // A path from the request: market.firms[2].ranking[0].workers[1]
  std::string description;
};

// The status's message gives the first violation, and counts the others. There must be one.
absl::Status BadRequest(const std::vector<Violation>& violations);

// Empty if the status has no such payload.
std::vector<Violation> ViolationsOf(const absl::Status& status);

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_BAD_REQUEST_H_
