// Two bytes of a file can stand for a hundred in memory, so the readers stop a flood themselves,
// before the service's own limits can.

#ifndef CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_

#include <cstddef>
#include <cstdint>

#include "google/protobuf/descriptor.h"
#include "services/market/limits.h"

namespace concave::formats {

// The items of all lists and maps together.
inline constexpr int64_t kMaxItemsInFile = 50'000'000;

// Protobuf reads the text format, and counts nothing.
inline constexpr size_t kMaxTextFormatBytes = size_t{64} << 20;

// The items of one list or map.
inline int32_t MaxItems(const google::protobuf::FieldDescriptor& field) {
  return field.name() == "firms" || field.name() == "workers" ? api::kMaxAgents : api::kMaxEntries;
}

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_
