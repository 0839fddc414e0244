// Protobuf's JSON mapping, written several times faster than Protobuf writes it. Map keys are
// sorted, characters that could steer a terminal are escaped, and the few fields that programs
// always look for, such as `stats.pivots`, are written even when they are zero or empty.

#ifndef CONCAVE_CLIENTS_CLI_FORMATS_JSON_WRITER_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_JSON_WRITER_H_

#include <string>

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace concave::formats {

enum class JsonLayout {
  kOneLine,
  // For people. A value that fits the rest of its line stays on it.
  kIndented,
};

// Appends the message and a line end.
void AppendJson(const google::protobuf::Message& message, JsonLayout layout, std::string& out);

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_JSON_WRITER_H_
