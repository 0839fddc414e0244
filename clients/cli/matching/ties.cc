#include "clients/cli/matching/ties.h"

namespace concave::cli {
namespace {

constexpr Flag kTies = {
    .name = "ties",
    .type = FlagType::kChoice,
    .value_name = "listed|lottery",
    .help = "Break ties in listed order, which is the default, or by one lottery for all firms.",
};
constexpr Flag kSeed = {
    .name = "seed",
    .type = FlagType::kSeed,
    .value_name = "N",
    .default_value = "0",
    .help = "The lottery's seed. Implies --ties lottery.",
};

}  // namespace

FlagGroup TieFlags() { return {.title = "Ties", .flags = {kTies, kSeed}}; }

absl::Status ApplyTieFlags(const Arguments& arguments, v1::SolveRequest& request) {
  if (!arguments.Has(kTies) && !arguments.Has(kSeed)) return absl::OkStatus();
  const bool listed = arguments.Text(kTies) == "listed";
  if (listed && arguments.Has(kSeed)) {
    return absl::InvalidArgumentError("--seed is for --ties lottery, not --ties listed");
  }
  v1::TieBreak& tie_break = *request.mutable_tie_break();
  tie_break.set_rule(listed ? v1::TIE_RULE_LISTED : v1::TIE_RULE_LOTTERY);
  if (listed || arguments.Has(kSeed)) tie_break.set_seed(arguments.Seed(kSeed));
  return absl::OkStatus();
}

}  // namespace concave::cli
