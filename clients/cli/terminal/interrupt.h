#ifndef CONCAVE_CLIENTS_CLI_TERMINAL_INTERRUPT_H_
#define CONCAVE_CLIENTS_CLI_TERMINAL_INTERRUPT_H_

namespace concave::cli {

// While one lives, Ctrl-C, SIGTERM and SIGHUP only set `Interrupted`, so that a call can be
// cancelled in good order. A second Ctrl-C ends the process, and so does an alarm a while after the
// other two.
class InterruptScope {
 public:
  InterruptScope();
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
};

bool Interrupted();

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_TERMINAL_INTERRUPT_H_
