#ifndef CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_

#include <string_view>

#include "absl/status/status.h"
#include "google/protobuf/descriptor.h"

namespace concave::formats {

// Whether `bytes` are a binary message of this type. Protobuf's own reader takes nearly anything
// for nearly any type, because it keeps unknown fields and lets a field's last value win. This
// check allows neither, and builds nothing. Beyond size_limits.h it fails with OUT_OF_RANGE.
absl::Status CheckWireFormat(std::string_view bytes, const google::protobuf::Descriptor& type);

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_
