#ifndef CONCAVE_CLIENTS_CLI_TERMINAL_PROGRESS_LINE_H_
#define CONCAVE_CLIENTS_CLI_TERMINAL_PROGRESS_LINE_H_

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace concave::cli {

// One line on standard error that says what is going on and for how long. It shows only on a
// terminal, only after half a second, and is erased at the end.
class ProgressLine {
 public:
  static bool IsShown();

  explicit ProgressLine(std::string activity);
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  void Update(std::string activity);

 private:
  void Redraw();

  std::mutex mutex_;
  std::condition_variable finish_;
  bool finished_ = false;
  std::string activity_;
  std::thread painter_;
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_TERMINAL_PROGRESS_LINE_H_
