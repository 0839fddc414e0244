#include "services/server/encoding.h"

#include <grpcpp/support/slice.h>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "absl/strings/strip.h"
#include "services/market/bad_request.h"
#include "services/market/limits.h"
#include "services/market/wire_check.h"

namespace concave::server {
namespace {

// About what the largest kinds of item, such as a worker, take once decoded.
constexpr int64_t kBytesPerItem = 128;
// However low the memory limit. Up to here, it shows as an undecided answer and not as an error.
constexpr int64_t kItemsAlwaysAllowed = 1'000'000;

}  // namespace

google::protobuf::ArenaOptions EncodedRequest::ArenaOptions() {
  google::protobuf::ArenaOptions options;
  options.start_block_size = size_t{8} << 10;
  options.max_block_size = size_t{4} << 20;
  return options;
}

absl::Status EncodedRequest::DecodeInto(google::protobuf::Message& request) const {
  grpc::Slice slice;
  if (!bytes_.TrySingleSlice(&slice).ok() && !bytes_.DumpToSingleSlice(&slice).ok()) {
    return absl::InvalidArgumentError("the call has no request");
  }
  const std::string_view bytes(reinterpret_cast<const char*>(slice.begin()), slice.size());
  const int64_t max_items =
      std::clamp(memory_limit_bytes_ / kBytesPerItem, kItemsAlwaysAllowed, api::kMaxItems);
  if (const std::optional<api::WireFault> fault =
          api::FindWireFault(bytes, *request.GetDescriptor(), max_items)) {
    // A job's violations have the paths that Solve gives.
    return api::BadRequest(
        {{std::string(absl::StripPrefix(fault->field, "request.")), fault->problem}});
  }
  if (request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  return absl::InvalidArgumentError("the request is not a well-formed Protobuf message");
}

grpc::ByteBuffer Encode(const google::protobuf::MessageLite& message) {
  const grpc::Slice slice(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(slice.begin()));
  return {&slice, 1};
}

}  // namespace concave::server
