#include "services/server/library_log.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include <mutex>
#include <string>

#include "absl/strings/match.h"

namespace concave::server {
namespace {

std::mutex destination_mutex;
Log* destination = nullptr;

void Write(absl::string_view library, absl::string_view message, bool is_fatal) {
  if (is_fatal) {
    WriteToStandardError(FormatLogLine(library, {{"message", message}}));
    return;
  }
  const std::lock_guard lock(destination_mutex);
  if (destination != nullptr) destination->Write(library, {{"message", message}});
}

void WriteForGrpc(gpr_log_func_args* entry) {
  Write("grpc", entry->message, absl::StartsWithIgnoreCase(entry->message, "assertion failed"));
}

void WriteForProtobuf(google::protobuf::LogLevel level, const char* /*file*/, int /*line*/,
                      const std::string& message) {
  Write("protobuf", message, level == google::protobuf::LOGLEVEL_FATAL);
}

}  // namespace

void SendLibraryMessagesTo(Log* log) {
  static std::once_flag installed;
  std::call_once(installed, [] {
    gpr_set_log_function(WriteForGrpc);
    google::protobuf::SetLogHandler(WriteForProtobuf);
  });
  const std::lock_guard lock(destination_mutex);
  destination = log;
}

}  // namespace concave::server
