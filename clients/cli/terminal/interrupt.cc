#include "clients/cli/terminal/interrupt.h"

#include <atomic>
#include <csignal>

namespace concave::cli {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<int> open_scopes = 0;
struct sigaction outer_action;

void NoteInterrupt(int /*signal*/) { interrupted = true; }

}  // namespace

InterruptScope::InterruptScope() {
  if (open_scopes++ > 0) return;
  sigaction(SIGINT, nullptr, &outer_action);
  // A shell shields its background jobs from Ctrl-C in this way.
  if (outer_action.sa_handler == SIG_IGN) return;
  struct sigaction action = {};
  action.sa_handler = NoteInterrupt;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

InterruptScope::~InterruptScope() {
  if (--open_scopes == 0) sigaction(SIGINT, &outer_action, nullptr);
}

bool Interrupted() { return interrupted; }

}  // namespace concave::cli
