// Requests stay encoded until their call is admitted, and responses are encoded before it gives its
// place up. A decoded message takes many times the memory, so only the admitted may hold one.

#ifndef CONCAVE_SERVICES_SERVER_ENCODING_H_
#define CONCAVE_SERVICES_SERVER_ENCODING_H_

#include <google/protobuf/arena.h>
#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstdint>

#include "absl/status/status.h"

namespace concave::server {

class EncodedRequest {
 public:
  // `memory_limit_bytes` bounds the number of items, and so roughly the decoded size.
  EncodedRequest(const grpc::ByteBuffer& bytes, int64_t memory_limit_bytes)
      : bytes_(bytes), memory_limit_bytes_(memory_limit_bytes) {}

  int64_t size() const { return static_cast<int64_t>(bytes_.Length()); }

  // Returns `use(request)`, or a BadRequest for what api::FindWireFault finds.
  template <typename Request, typename Use>
  absl::Status Decode(const Use& use) const {
    google::protobuf::Arena arena(ArenaOptions());
    Request& request = *google::protobuf::Arena::CreateMessage<Request>(&arena);
    if (absl::Status status = DecodeInto(request); !status.ok()) return status;
    return use(request);
  }

 private:
  static google::protobuf::ArenaOptions ArenaOptions();
  absl::Status DecodeInto(google::protobuf::Message& request) const;

  const grpc::ByteBuffer& bytes_;
  const int64_t memory_limit_bytes_;
};

grpc::ByteBuffer Encode(const google::protobuf::MessageLite& message);

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_ENCODING_H_
