// Library headers that most files include. The sanitizers' builds precompile them: without
// optimisation, reading these is a third of the compiler's work. See tools/sanitize.sh.

#include <gmock/gmock.h>
#include <google/protobuf/duration.pb.h>
#include <google/protobuf/generated_message_reflection.h>
#include <google/protobuf/message.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"
