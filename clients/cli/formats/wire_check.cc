#include "clients/cli/formats/wire_check.h"

#include <cstdint>
#include <vector>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/size_limits.h"
#include "clients/cli/formats/utf8.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/wire_format.h"

namespace concave::formats {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormat;
using google::protobuf::internal::WireFormatLite;

class WireChecker {
 public:
  explicit WireChecker(std::string_view bytes)
      : bytes_(bytes),
        in_(reinterpret_cast<const uint8_t*>(bytes.data()), static_cast<int>(bytes.size())),
        counts_(api::kMaxNesting) {}

  absl::Status CheckMessage(const Descriptor& type, size_t end, int depth) {
    if (depth == api::kMaxNesting) return Misfit("messages are nested too deeply");
    std::vector<int32_t>& counts = counts_[depth];
    counts.assign(type.field_count(), 0);
    while (position() < end) {
      const uint32_t tag = in_.ReadTag();
      const int number = WireFormatLite::GetTagFieldNumber(tag);
      const FieldDescriptor* field = type.FindFieldByNumber(number);
      if (field == nullptr) return Misfit(absl::StrCat(type.name(), " has no field ", number));
      if (absl::Status status = Count(*field, ++counts[field->index()]); !status.ok())
        return status;
      if (absl::Status status = CheckValue(*field, tag, end, depth); !status.ok()) return status;
    }
    return position() == end ? absl::OkStatus() : Misfit("the data is cut short");
  }

 private:
  size_t position() const { return in_.CurrentPosition(); }

  absl::Status Misfit(const std::string& problem) const {
    return absl::InvalidArgumentError(absl::StrCat("byte ", position(), ": ", problem));
  }

  absl::Status Count(const FieldDescriptor& field, int32_t count) {
    if (!field.is_repeated()) {
      return count == 1 ? absl::OkStatus() : Misfit(field.full_name() + " is given twice");
    }
    if (count > MaxItems(field)) {
      return absl::OutOfRangeError(
          absl::StrCat(field.name(), " has more than the limit of ", MaxItems(field), " items"));
    }
    if (++items_ > kMaxItemsInFile) {
      return absl::OutOfRangeError(
          absl::StrCat("has more than the limit of ", kMaxItemsInFile, " items in all"));
    }
    return absl::OkStatus();
  }

  absl::Status CheckValue(const FieldDescriptor& field, uint32_t tag, size_t end, int depth) {
    const auto wire_type = WireFormatLite::GetTagWireType(tag);
    const bool has_length = wire_type == WireFormatLite::WIRETYPE_LENGTH_DELIMITED;
    if (wire_type != WireFormat::WireTypeForFieldType(field.type()) &&
        !(has_length && field.is_packable())) {
      return Misfit(field.full_name() + " has the wrong type");
    }
    if (!has_length) {
      return WireFormatLite::SkipField(&in_, tag) ? absl::OkStatus()
                                                  : Misfit("the data is cut short");
    }
    int length = 0;
    if (!in_.ReadVarintSizeAsInt(&length) || position() + length > end) {
      return Misfit("the data is cut short");
    }
    if (field.type() == FieldDescriptor::TYPE_MESSAGE) {
      return CheckMessage(*field.message_type(), position() + length, depth + 1);
    }
    if (field.type() == FieldDescriptor::TYPE_STRING &&
        Utf8Length(bytes_.substr(position(), length)) != static_cast<size_t>(length)) {
      return Misfit(field.full_name() + " is not UTF-8");
    }
    in_.Skip(length);
    return absl::OkStatus();
  }

  std::string_view bytes_;
  google::protobuf::io::CodedInputStream in_;
  // How often each field has appeared in the open message at each depth.
  std::vector<std::vector<int32_t>> counts_;
  int64_t items_ = 0;
};

}  // namespace

absl::Status CheckWireFormat(std::string_view bytes, const Descriptor& type) {
  return WireChecker(bytes).CheckMessage(type, bytes.size(), 0);
}

}  // namespace concave::formats
