#include "clients/cli/terminal/progress_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

constexpr std::chrono::milliseconds kFirstDelay(500);
constexpr std::chrono::milliseconds kRedrawInterval(100);

// A line that wraps cannot be erased, so it is cut to the terminal's width.
void Overwrite(const std::string& line) {
  winsize size = {};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const size_t width = known ? size.ws_col : 80;
  std::fputs(absl::StrCat("\r", line.substr(0, width - 1), "\x1b[K").c_str(), stderr);
}

}  // namespace

bool ProgressLine::IsShown() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && absl::NullSafeStringView(terminal) != "dumb";
}

ProgressLine::ProgressLine(std::string activity) : activity_(std::move(activity)) {
  if (IsShown()) painter_ = std::thread(&ProgressLine::Redraw, this);
}

ProgressLine::~ProgressLine() {
  {
    const std::lock_guard lock(mutex_);
    finished_ = true;
  }
  finish_.notify_one();
  if (painter_.joinable()) painter_.join();
}

void ProgressLine::Update(std::string activity) {
  const std::lock_guard lock(mutex_);
  activity_ = std::move(activity);
}

void ProgressLine::Redraw() {
  const absl::Time start = absl::Now();
  const auto is_finished = [this] { return finished_; };
  std::unique_lock lock(mutex_);
  if (finish_.wait_for(lock, kFirstDelay, is_finished)) return;
  while (!finished_) {
    Overwrite(absl::StrCat(formats::Printable(activity_), " (", Rounded(absl::Now() - start), ")"));
    finish_.wait_for(lock, kRedrawInterval, is_finished);
  }
  Overwrite("");
}

}  // namespace concave::cli
