// The values of Protobuf's JSON mapping that are not objects or arrays.

#ifndef CONCAVE_CLIENTS_CLI_FORMATS_JSON_SCALAR_H_
#define CONCAVE_CLIENTS_CLI_FORMATS_JSON_SCALAR_H_

#include <string_view>

#include "absl/status/status.h"
#include "google/protobuf/message.h"

namespace concave::formats {

struct JsonScalar {
  // A string's content, or else a number, true, false or null as it is written.
  std::string_view text;
  bool is_string = false;
};

// Whether `text` is a number, true, false or null.
bool IsJsonLiteral(std::string_view text);

// Whether JSON writes a message of this type as a string, as it does a Duration.
bool IsJsonString(const google::protobuf::Descriptor& type);

// Sets the field, or adds to it if it is repeated. The error says what is wrong, but not where.
absl::Status StoreJsonScalar(JsonScalar scalar, const google::protobuf::FieldDescriptor& field,
                             google::protobuf::Message& message);

// What the field, or one item of it, takes: "a string".
std::string_view ExpectedJson(const google::protobuf::FieldDescriptor& field);

}  // namespace concave::formats

#endif  // CONCAVE_CLIENTS_CLI_FORMATS_JSON_SCALAR_H_
