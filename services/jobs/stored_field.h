#ifndef CONCAVE_SERVICES_JOBS_STORED_FIELD_H_
#define CONCAVE_SERVICES_JOBS_STORED_FIELD_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace concave::jobs {

// Sets the field `number` of `response` to an encoded message from the store, or passes on the
// store's error. With `leave_encoded` it goes among the unknown fields, which are written out just
// the same: that takes a tenth of the memory, for a response that is only to be sent.
absl::Status SetStoredField(absl::StatusOr<std::string> stored, bool leave_encoded, int number,
                            google::protobuf::Message& response);

}  // namespace concave::jobs

#endif  // CONCAVE_SERVICES_JOBS_STORED_FIELD_H_
