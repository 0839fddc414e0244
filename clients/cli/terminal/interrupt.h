#ifndef CONCAVE_CLIENTS_CLI_TERMINAL_INTERRUPT_H_
#define CONCAVE_CLIENTS_CLI_TERMINAL_INTERRUPT_H_

namespace concave::cli {

// While one lives, the first Ctrl-C only sets `Interrupted`, so that a call can be cancelled in
// good order. A second Ctrl-C, or one at any other time, ends the process.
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
