#include "clients/cli/terminal/interrupt.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

namespace concave::cli {
namespace {

constexpr std::array<int, 3> kSignals = {SIGINT, SIGTERM, SIGHUP};
// Longer than a store may take to answer.
constexpr unsigned kGraceSeconds = 15;

std::atomic<bool> interrupted = false;
std::atomic<int> open_scopes = 0;
std::array<struct sigaction, kSignals.size()> outer_actions;

void NoteInterrupt(int signal) {
  if (!interrupted.exchange(true) && signal != SIGINT) alarm(kGraceSeconds);
}

}  // namespace

InterruptScope::InterruptScope() {
  if (open_scopes++ > 0) return;
  for (size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], nullptr, &outer_actions[i]);
    // This is how a shell shields its background jobs from Ctrl-C, and nohup from SIGHUP.
    if (outer_actions[i].sa_handler == SIG_IGN) continue;
    struct sigaction action = {};
    action.sa_handler = NoteInterrupt;
    // The others come twice without any impatience: `timeout` signals its child and then its group.
    action.sa_flags = static_cast<int>(SA_RESTART | (kSignals[i] == SIGINT ? SA_RESETHAND : 0));
    sigaction(kSignals[i], &action, nullptr);
  }
}

InterruptScope::~InterruptScope() {
  if (--open_scopes > 0) return;
  for (size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &outer_actions[i], nullptr);
}

bool Interrupted() { return interrupted; }

}  // namespace concave::cli
