// Two bytes of a file can stand for a hundred in memory, so the readers stop a flood themselves,
// before the service's own limits can.

#ifndef CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_

#include <cstddef>
#include <cstdint>

#include "services/market/limits.h"
#include "services/market/wire_check.h"

namespace concave::formats {

using api::MaxItems;
inline constexpr int64_t kMaxItemsInFile = api::kMaxItems;

// Protobuf reads the text format, and counts nothing.
inline constexpr size_t kMaxTextFormatBytes = size_t{64} << 20;

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_SIZE_LIMITS_H_
