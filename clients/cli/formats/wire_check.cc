#include "clients/cli/formats/wire_check.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "services/market/wire_check.h"

namespace concave::formats {

absl::Status CheckWireFormat(std::string_view bytes, const google::protobuf::Descriptor& type) {
  const std::optional<api::WireFault> fault = api::FindWireFault(bytes, type);
  if (!fault) return absl::OkStatus();
  if (fault->is_over_limit) return absl::OutOfRangeError(fault->problem);
  return absl::InvalidArgumentError(absl::StrCat("byte ", fault->byte, ": ", fault->problem));
}

}  // namespace concave::formats
