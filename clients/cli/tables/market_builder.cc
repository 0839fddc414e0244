#include "clients/cli/tables/market_builder.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/spelling.h"
#include "services/market/limits.h"
#include "services/market/lottery.h"

namespace concave::tables {
namespace {

using formats::Quoted;
using Ranks = google::protobuf::RepeatedField<int32_t>;

// Numbers the ranks from 1 without gaps, and drops them if there is no tie.
void TidyRanks(Ranks& ranks) {
  int32_t count = 0;
  int32_t previous = 0;
  for (int32_t& rank : ranks) {
    if (std::exchange(previous, rank) != rank) ++count;
    rank = count;
  }
  if (count == ranks.size()) ranks.Clear();
}

// Spaces around the sign let an id with a plus in it join a group.
std::vector<std::string_view> SplitGroup(std::string_view text) {
  const std::string_view sign = text.find(" + ") != std::string_view::npos ? " + " : "+";
  std::vector<std::string_view> members;
  for (size_t end = text.find(sign); end != std::string_view::npos; end = text.find(sign)) {
    members.push_back(Trim(text.substr(0, end)));
    text.remove_prefix(end + sign.size());
  }
  members.push_back(Trim(text));
  return members;
}

// The ids in a cell such as "A; B;" or "ann & bo", if it has several and nothing else.
std::vector<std::string> IdsWithin(std::string_view text, const Roster& known) {
  const std::string joined = absl::StrReplaceAll(std::string(text), {{" and ", "&"}});
  std::vector<std::string> ids;
  for (const absl::string_view part :
       absl::StrSplit(joined, absl::ByAnyChar(",;&/>\n"), absl::SkipWhitespace())) {
    if (!known.Find(ids.emplace_back(Trim({part.data(), part.size()})))) return {};
  }
  if (ids.size() < 2) ids.clear();
  return ids;
}

std::vector<int32_t> Sorted(std::vector<int32_t> group) {
  std::ranges::sort(group);
  return group;
}

}  // namespace

MarketBuilder::MarketBuilder(Side workers, Side firms, v1::Market& market)
    : workers_(std::move(workers)),
      firms_(std::move(firms)),
      market_(market),
      applicants_(firms_.ids.size()) {
  for (int32_t i = 0; i < firms_.ids.size(); ++i) {
    market_.add_firms()->set_id(std::string(firms_.ids.cell(i).text));
  }
  for (int32_t i = 0; i < workers_.ids.size(); ++i) {
    market_.add_workers()->set_id(std::string(workers_.ids.cell(i).text));
  }
}

void MarketBuilder::AddWorkersChoices(const Table& table, const Preferences& preferences) {
  for (const Cell* cell : preferences.candidates) Resolve(table, *cell, cell->text, firms_);
  std::vector<int32_t> last_named_by(firms_.ids.size(), -1);
  for (int32_t i = 0; i < preferences.names.size(); ++i) {
    v1::Worker& worker = *market_.mutable_workers(i);
    for (const Choice& choice : preferences.choices[i]) {
      const std::optional<int32_t> firm = Resolve(table, *choice.cell, choice.cell->text, firms_);
      if (!firm) continue;
      if (std::exchange(last_named_by[*firm], i) == i) {
        CountRepeat(table, preferences.names.cell(i), *choice.cell);
      } else if (choice.is_acceptable) {
        worker.add_firms(market_.firms(*firm).id());
        worker.add_ranks(choice.rank);
        applicants_[*firm].push_back(i);
      }
    }
    TidyRanks(*worker.mutable_ranks());
  }
}

absl::Status MarketBuilder::AddFirmsChoices(const Table& table, const Preferences& preferences) {
  std::vector<int32_t> group;
  for (const Cell* cell : preferences.candidates) {
    if (absl::Status status = ResolveGroup(table, *cell, group); !status.ok()) return status;
  }
  int64_t entries = 0;
  int64_t listed_ids = 0;
  std::vector<int32_t> last_named_by(workers_.ids.size(), -1);
  for (int32_t i = 0; i < preferences.names.size(); ++i) {
    v1::Firm& firm = *market_.mutable_firms(i);
    absl::flat_hash_set<std::vector<int32_t>> groups;
    for (const Choice& choice : preferences.choices[i]) {
      if (absl::Status status = ResolveGroup(table, *choice.cell, group); !status.ok())
        return status;
      if (group.empty()) continue;
      const bool is_repeat = group.size() == 1 ? std::exchange(last_named_by[group[0]], i) == i
                                               : !groups.insert(Sorted(group)).second;
      if (is_repeat) CountRepeat(table, preferences.names.cell(i), *choice.cell);
      if (is_repeat || !choice.is_acceptable) continue;
      listed_ids += std::ssize(group);
      if (++entries > api::kMaxEntries || listed_ids > api::kMaxListedIds) {
        return table.Error(*choice.cell,
                           absl::StrCat("the firms rank more than the limit of ", api::kMaxEntries,
                                        " entries or ", api::kMaxListedIds, " ids"));
      }
      v1::Entry& entry = *firm.add_ranking();
      for (const int32_t worker : group) entry.add_workers(market_.workers(worker).id());
      firm.add_ranks(choice.rank);
    }
    TidyRanks(*firm.mutable_ranks());
  }
  return absl::OkStatus();
}

absl::Status MarketBuilder::CheckIds() const {
  return violations_.empty() ? absl::OkStatus() : api::BadRequest(violations_);
}

void MarketBuilder::RankApplicantsByLottery(uint64_t seed) {
  std::vector<uint64_t> tickets;
  for (const v1::Worker& worker : market_.workers()) {
    tickets.push_back(api::WorkerTicket(seed, worker.id()));
  }
  for (int32_t i = 0; i < firms_.ids.size(); ++i) {
    std::ranges::stable_sort(applicants_[i], {}, [&](int32_t worker) { return tickets[worker]; });
    v1::Firm& firm = *market_.mutable_firms(i);
    for (const int32_t worker : applicants_[i]) {
      firm.add_ranking()->add_workers(market_.workers(worker).id());
      firm.add_ranks(1);
    }
    TidyRanks(*firm.mutable_ranks());
  }
}

std::optional<int32_t> MarketBuilder::Resolve(const Table& table, const Cell& cell,
                                              std::string_view id, const Side& side) {
  if (const std::optional<int32_t> number = side.ids.FindInSameCase(id)) return *number;
  const std::optional<int32_t> number = side.ids.Find(id);
  if (number) {
    if (ids_in_another_case_.count++ == 0) {
      ids_in_another_case_.example = absl::StrCat(table.Place(cell), ": took ", Quoted(id), " for ",
                                                  Quoted(side.ids.cell(*number).text));
    }
  } else if (!IsPlaceholder(cell.text)) {
    NoteUnknown(table, cell, id, side);
  } else if (placeholders_.count++ == 0) {
    placeholders_.example =
        absl::StrCat(table.Place(cell), ": took ", Quoted(id), " for an empty cell");
  }
  return number;
}

void MarketBuilder::NoteUnknown(const Table& table, const Cell& cell, std::string_view id,
                                const Side& side) {
  if (violations_.size() == api::kMaxViolations || !unknown_ids_.emplace(&side, IdKey(id)).second) {
    return;
  }
  std::string advice;
  if (const std::vector<std::string> ids = IdsWithin(id, side.ids); ids.empty()) {
    advice = side.ids.Suggestion(id, speller_);
  } else {
    advice = "; give each choice a cell of its own";
    if (&side == &workers_) advice += ", or write a group as " + Quoted(absl::StrJoin(ids, " + "));
  }
  if (advice.empty() && cell.row == table.rows()[0][0].row) {
    advice = "; if this row is a header of lists, start it with \"name\"";
  }
  violations_.push_back({table.Place(cell),
                         absl::StrCat(side.table_name, " has no ",
                                      &side == &firms_ ? "firm " : "worker ", Quoted(id), advice)});
}

absl::Status MarketBuilder::ResolveGroup(const Table& table, const Cell& cell,
                                         std::vector<int32_t>& group) {
  group.clear();
  const auto add = [&](std::string_view id) {
    if (id.empty()) return table.Error(cell, "the group " + Quoted(cell.text) + " lacks a name");
    if (const auto worker = Resolve(table, cell, id, workers_)) group.push_back(*worker);
    return absl::OkStatus();
  };
  if (cell.text.find('+') == std::string_view::npos) return add(cell.text);

  const std::vector<std::string_view> members = SplitGroup(cell.text);
  const auto is_worker = [&](std::string_view id) { return workers_.ids.Find(id).has_value(); };
  if (is_worker(cell.text)) {
    if (!std::ranges::all_of(members, is_worker)) return add(cell.text);
    return table.Error(cell,
                       Quoted(cell.text) + " could be one worker or a group; rename the worker");
  }
  for (const std::string_view member : members) {
    if (absl::Status status = add(member); !status.ok()) return status;
  }
  const std::vector<int32_t> sorted = Sorted(group);
  const auto twice = std::ranges::adjacent_find(sorted);
  if (twice == sorted.end()) return absl::OkStatus();
  return table.Error(cell, "the group has " + Quoted(workers_.ids.cell(*twice).text) + " twice");
}

void MarketBuilder::CountRepeat(const Table& table, const Cell& name, const Cell& choice) {
  if (repeated_choices_.count++ > 0) return;
  repeated_choices_.example = absl::StrCat(Quoted(name.text), " lists ", Quoted(choice.text),
                                           " again in ", table.Place(choice));
}

}  // namespace concave::tables
