#include "clients/cli/command/help.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

using Lines = std::vector<std::string>;

constexpr size_t kWidth = 80;
constexpr size_t kCommandColumn = 13;
constexpr size_t kFlagColumn = 26;

// Starts `text` at `column`: beside the term if that leaves room, and else below it.
void AppendDefinition(const std::string& term, absl::string_view text, size_t column,
                      Lines& lines) {
  std::string lead = "  " + term;
  if (lead.size() + 2 > column) lines.push_back(std::exchange(lead, ""));
  for (const std::string& line : Wrap(text, kWidth - column)) {
    lead.resize(column, ' ');
    lines.push_back(std::exchange(lead, "") + line);
  }
}

void AppendParagraphs(absl::string_view text, Lines& lines) {
  for (const absl::string_view paragraph : absl::StrSplit(text, '\n')) {
    if (absl::StartsWith(paragraph, " ")) {
      lines.emplace_back(paragraph);
    } else {
      for (std::string& line : Wrap(paragraph, kWidth)) lines.push_back(std::move(line));
    }
  }
}

void AppendFlags(const FlagGroup& group, Lines& lines) {
  lines.insert(lines.end(), {"", absl::StrCat(group.title, ":")});
  for (const Flag& flag : group.flags) {
    std::string term = absl::StrCat("--", flag.name);
    if (!flag.value_name.empty()) absl::StrAppend(&term, " ", flag.value_name);
    std::string text(flag.help);
    if (!flag.default_value.empty()) absl::StrAppend(&text, " Default: ", flag.default_value, ".");
    if (group.from_environment) absl::StrAppend(&text, " [", EnvironmentVariable(flag), "]");
    AppendDefinition(term, text, kFlagColumn, lines);
  }
}

}  // namespace

std::string UsageLine(const Command& command) {
  return absl::StrCat("concave ", command.name, command.operands.empty() ? "" : " ",
                      command.operands, " [FLAGS]");
}

Lines OverviewHelp(const std::vector<Command>& commands) {
  Lines lines = {"Concave finds stable matchings of workers to firms, or proves that none exists.",
                 "", "Usage: concave COMMAND [OPERANDS] [FLAGS]", "", "Commands:"};
  for (const Command& command : commands) {
    AppendDefinition(std::string(command.name), command.summary, kCommandColumn, lines);
  }
  AppendParagraphs(
      "\nTry it:\n"
      "  concave generate siblings 30 | concave solve -\n\n"
      "`concave COMMAND --help` lists a command's flags, and `concave --version` prints the "
      "version. The exit status is 0 for an answer, whatever the outcome, 2 for bad input or "
      "usage, and 1 for anything else.",
      lines);
  return lines;
}

Lines CommandHelp(const Command& command) {
  Lines lines = {"Usage: " + UsageLine(command), ""};
  AppendParagraphs(command.description.empty() ? command.summary : command.description, lines);
  for (const FlagGroup& group : command.flags) AppendFlags(group, lines);
  if (!command.examples.empty()) lines.insert(lines.end(), {"", "Examples:"});
  for (const absl::string_view example : command.examples) {
    lines.push_back(absl::StrCat("  ", example));
  }
  return lines;
}

}  // namespace concave::cli
