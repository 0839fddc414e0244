#ifndef CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_

#include <string_view>

#include "absl/status/status.h"
#include "google/protobuf/descriptor.h"

namespace concave::formats {

// api::FindWireFault, as an error about a file. Beyond a limit it fails with OUT_OF_RANGE.
absl::Status CheckWireFormat(std::string_view bytes, const google::protobuf::Descriptor& type);

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_WIRE_CHECK_H_
