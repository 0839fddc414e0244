#include "services/jobs/stored_field.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "google/protobuf/unknown_field_set.h"

namespace concave::jobs {

absl::Status SetStoredField(absl::StatusOr<std::string> stored, bool leave_encoded, int number,
                            google::protobuf::Message& response) {
  if (!stored.ok()) return stored.status();
  const google::protobuf::Reflection& reflection = *response.GetReflection();
  if (leave_encoded) {
    *reflection.MutableUnknownFields(&response)->AddLengthDelimited(number) = *std::move(stored);
    return absl::OkStatus();
  }
  const auto* field = response.GetDescriptor()->FindFieldByNumber(number);
  if (reflection.MutableMessage(&response, field)->ParseFromString(*stored))
    return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat("the job store is damaged: the job's ", field->name(), " is unreadable"));
}

}  // namespace concave::jobs
