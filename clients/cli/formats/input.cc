#include "clients/cli/formats/input.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"

namespace concave::formats {
namespace {

// The JSON reader pads its text, which should not take a copy of it.
constexpr size_t kSpareBytes = 128;

}  // namespace

absl::StatusOr<Input> ReadInput(const std::string& path, size_t max_bytes) {
  const bool is_standard_input = path == "-";
  Input input = {.name = is_standard_input ? "standard input" : Printable(path), .bytes = {}};
  const auto unreadable = [&] {
    const std::string cause = std::generic_category().message(errno);
    return absl::InvalidArgumentError(absl::StrCat(input.name, ": ", cause));
  };
  const auto too_large = [&] {
    return absl::InvalidArgumentError(
        absl::StrCat(input.name, ": is larger than the limit of ", max_bytes >> 20, " MiB"));
  };

  const int file = is_standard_input ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return unreadable();
  const absl::Cleanup closer = [&] {
    if (!is_standard_input) close(file);
  };
  struct stat about = {};
  if (fstat(file, &about) == 0 && S_ISREG(about.st_mode)) {
    const auto size = static_cast<size_t>(about.st_size);
    if (size > max_bytes) return too_large();
    input.bytes.reserve(size + kSpareBytes);
  }
  std::array<char, size_t{64} << 10> block;
  while (const ssize_t count = read(file, block.data(), block.size())) {
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return unreadable();
    if (input.bytes.size() + count > max_bytes) return too_large();
    input.bytes.append(block.data(), count);
  }
  return input;
}

}  // namespace concave::formats
