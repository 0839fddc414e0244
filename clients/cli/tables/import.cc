#include "clients/cli/tables/import.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/market_builder.h"
#include "clients/cli/tables/preferences.h"
#include "clients/cli/tables/quotas.h"
#include "clients/cli/tables/spelling.h"
#include "clients/cli/terminal/text.h"
#include "services/market/bad_request.h"
#include "services/market/closest_id.h"
#include "services/market/limits.h"

namespace concave::tables {
namespace {

using formats::Quoted;

absl::StatusOr<Preferences> ReadPreferences(Table& table, std::optional<Layout> given,
                                            const Clues& clues) {
  if (table.rows().empty()) {
    table.Remark("the table is empty");
    return Preferences();
  }
  const absl::StatusOr<Layout> layout = given ? *given : DetectLayout(table, clues);
  if (!layout.ok()) return layout.status();
  if (*layout == Layout::kScores || *layout == Layout::kRanks)
    return ReadMatrix(table, given, clues);
  absl::StatusOr<Preferences> read =
      *layout == Layout::kLists ? ReadLists(table, clues) : ReadPairs(table, clues);
  if (!read.ok() || read->names.empty()) return read;
  const Cell& last = read->names.cell(read->names.size() - 1);
  absl::Status status = CheckIsNoSummary(table, last);
  if (!status.ok() && !clues.is_named_elsewhere(last.text)) return status;
  return read;
}

// With no table of the firms, a whole list in one cell would pass for a firm.
absl::Status CheckListsAreSplit(const Table& table, const Preferences& workers) {
  if (!workers.candidates.empty() || std::ranges::any_of(workers.choices, [](const auto& choices) {
        return choices.size() > 1;
      })) {
    return absl::OkStatus();
  }
  for (const std::vector<Choice>& choices : workers.choices) {
    if (choices.empty() || choices[0].cell->text.find_first_of(",;") == std::string_view::npos)
      continue;
    return table.Error(*choices[0].cell, Quoted(choices[0].cell->text) +
                                             " could be one firm or several; give each choice a "
                                             "cell of its own, or list the firms with --quotas");
  }
  return absl::OkStatus();
}

// Reads the quotas, the workers and the firms in that order, each with clues from the others.
class Importer {
 public:
  Importer(Layouts layouts, v1::SolveRequest& request, Report& report)
      : layouts_(layouts), request_(request), report_(report) {}

  absl::Status Run(Files files) {
    absl::Status status = Load(std::move(files.workers), workers_table_);
    if (status.ok()) status = Load(std::move(files.firms), firms_table_);
    if (status.ok()) status = Load(std::move(files.quotas), quotas_table_);
    if (status.ok() && quotas_table_)
      status = Keep(ReadQuotas(*quotas_table_, *workers_table_), quotas_);
    if (status.ok()) status = ReadWorkers();
    if (status.ok()) status = ReadFirms();
    if (status.ok()) status = Build();
    std::vector<std::string> remarks;
    for (const std::optional<Table>* table : {&workers_table_, &firms_table_, &quotas_table_}) {
      if (*table)
        remarks.insert(remarks.end(), (*table)->remarks().begin(), (*table)->remarks().end());
    }
    report_.remarks.insert(report_.remarks.begin(), remarks.begin(), remarks.end());
    return status;
  }

 private:
  template <typename Value, typename Place>
  static absl::Status Keep(absl::StatusOr<Value> value, Place& place) {
    if (value.ok()) place = std::move(*value);
    return value.status();
  }

  static absl::Status Load(std::optional<formats::Input> file, std::optional<Table>& table) {
    return file ? Keep(Table::Read(*std::move(file)), table) : absl::OkStatus();
  }

  absl::Status ReadWorkers() {
    // The firms table is not understood yet, but its rows most likely start with firms.
    const Rows firms_rows = firms_table_ ? firms_table_->rows() : Rows();
    Roster row_starts;
    if (!quotas_table_) {
      for (const Row row : firms_rows.first(std::min<size_t>(firms_rows.size(), api::kMaxAgents))) {
        if (row[0].row > static_cast<int32_t>(kMaxHeadRows) ||
            !Heading(row[0].text).IsOverNames()) {
          row_starts.Add(row[0]);
        }
      }
    }
    const auto is_chosen = [&](std::string_view id) {
      const std::string key = IdKey(id);
      return std::ranges::any_of(firms_rows, [&](Row row) {
        return std::ranges::any_of(
            row.subspan(1), [&](const Cell& cell) { return cell.text == id || cell.text == key; });
      });
    };
    const Roster unknown;
    const Clues clues = {.is_workers_table = true,
                         .workers = unknown,
                         .firms = quotas_.firms,
                         .other_side = quotas_table_ ? quotas_.firms : row_starts,
                         .is_named_elsewhere = is_chosen};
    return Keep(ReadPreferences(*workers_table_, layouts_.workers, clues), workers_);
  }

  // The firms that the workers table names.
  absl::StatusOr<Roster> NamedFirms() const {
    Roster firms;
    absl::Status status =
        firms_table_ ? absl::OkStatus() : CheckListsAreSplit(*workers_table_, workers_);
    const auto add = [&](const Cell& cell) {
      if (!status.ok() || firms.Find(cell.text)) return;
      firms.Add(cell);
      status = CheckNameLimits(*workers_table_, cell, firms);
    };
    for (const Cell* cell : workers_.candidates) add(*cell);
    for (const std::vector<Choice>& choices : workers_.choices) {
      for (const Choice& choice : choices) {
        if (!IsPlaceholder(choice.cell->text)) add(*choice.cell);
      }
    }
    if (!status.ok()) return status;
    return firms;
  }

  absl::Status ReadFirms() {
    absl::StatusOr<Roster> likely = quotas_table_ ? quotas_.firms : NamedFirms();
    if (!likely.ok()) return likely.status();
    if (!firms_table_) return Keep(std::move(likely), all_firms_);
    const Clues clues = {
        .is_workers_table = false,
        .workers = workers_.names,
        .firms = *likely,
        .other_side = workers_.names,
        .is_named_elsewhere = [&](std::string_view id) { return likely->Find(id).has_value(); },
        .worker_heading = workers_.name_heading};
    absl::Status status = Keep(ReadPreferences(*firms_table_, layouts_.firms, clues), firms_);
    all_firms_ = firms_.names;
    return status;
  }

  // The quota of each of all_firms_, which gains the firms that only the quotas table has.
  absl::StatusOr<std::vector<int32_t>> JoinQuotas() {
    if (!quotas_table_) return firms_.quotas;
    if (!firms_table_) return quotas_.seats;
    if (all_firms_.empty() && !quotas_.firms.empty()) {
      return quotas_table_->Error(
          quotas_.firms.cell(0),
          firms_table_->name() + " has no firms at all; leave out --firms to rank by lottery");
    }
    std::vector<int32_t> seats;
    std::vector<bool> is_joined(quotas_.firms.size());
    std::vector<api::Violation> unknown;
    api::IdSpeller speller;
    for (int32_t i = 0; i < all_firms_.size(); ++i) {
      const Cell& firm = all_firms_.cell(i);
      const std::optional<int32_t> row = quotas_.firms.Find(firm.text);
      if (!row || is_joined[*row]) {
        unknown.push_back(
            {firms_table_->Place(firm),
             absl::StrCat(quotas_table_->name(), " has no quota for ", Quoted(firm.text),
                          quotas_.firms.Suggestion(firm.text, speller))});
        if (unknown.size() == api::kMaxViolations) break;
        continue;
      }
      is_joined[*row] = true;
      seats.push_back(quotas_.seats[*row]);
      if (!firms_.quotas.empty() && firms_.quotas[i] != seats.back()) {
        return firms_table_->Error(
            firm, absl::StrCat("the quota is ", firms_.quotas[i], " here, but ", seats.back(),
                               " in ", quotas_table_->Place(quotas_.firms.cell(*row))));
      }
    }
    if (!unknown.empty()) return api::BadRequest(unknown);
    for (int32_t row = 0; row < quotas_.firms.size(); ++row) {
      if (is_joined[row]) continue;
      const Cell& firm = quotas_.firms.cell(row);
      all_firms_.Add(firm);
      seats.push_back(quotas_.seats[row]);
      firms_table_->Remark(Quoted(firm.text) + " has a quota but no ranking, so it accepts nobody");
    }
    return seats;
  }

  absl::Status Build() {
    const absl::StatusOr<std::vector<int32_t>> seats = JoinQuotas();
    if (!seats.ok()) return seats.status();
    const Table& firms_source = firms_table_    ? *firms_table_
                                : quotas_table_ ? *quotas_table_
                                                : *workers_table_;
    v1::Market& market = *request_.mutable_market();
    MarketBuilder builder({workers_.names, workers_table_->name()},
                          {all_firms_, firms_source.name()}, market);
    for (int32_t i = 0; i < std::ssize(*seats); ++i)
      market.mutable_firms(i)->set_quota((*seats)[i]);
    builder.AddWorkersChoices(*workers_table_, workers_);
    absl::Status status;
    if (firms_table_) status = builder.AddFirmsChoices(*firms_table_, firms_);
    if (status.ok()) status = builder.CheckIds();
    if (!status.ok()) return status;
    if (!firms_table_) DrawLottery(builder);

    if (const Tally& repeats = builder.repeated_choices(); repeats.count > 0) {
      AddNotice(v1::NOTICE_KIND_REPEATED_CHOICE, repeats.count,
                absl::StrCat("Ignored ", cli::Counted(repeats.count, "repeated choice"),
                             "; the first stands. For example, ", repeats.example, "."));
    }
    if (const Tally& recased = builder.ids_in_another_case(); recased.count > 0) {
      report_.remarks.push_back(recased.example + ", and so for any id in another letter case");
    }
    if (const Tally& blanks = builder.placeholders(); blanks.count > 0) {
      report_.remarks.push_back(blanks.example + ", and so for any like it");
    }
    RemarkLookalikes(workers_.names, "workers");
    RemarkLookalikes(all_firms_, "firms");
    if (seats->empty() && !all_firms_.empty()) {
      report_.remarks.emplace_back("there are no quotas, so each firm takes one of its choices");
    }
    if (!firms_table_ && !quotas_table_) {
      workers_table_->Remark(
          absl::StrCat("took each of the ", all_firms_.size(),
                       " different choices for a firm, as no table lists the firms"));
    }
    return absl::OkStatus();
  }

  void DrawLottery(MarketBuilder& builder) {
    v1::TieBreak& tie_break = *request_.mutable_tie_break();
    if (tie_break.rule() == v1::TIE_RULE_UNSPECIFIED) tie_break.set_rule(v1::TIE_RULE_LOTTERY);
    builder.RankApplicantsByLottery(tie_break.seed());
    AddNotice(v1::NOTICE_KIND_LOTTERY_PRIORITIES, all_firms_.size(),
              absl::StrCat("There is no firms table, so all firms rank their applicants by one "
                           "lottery, with seed ",
                           tie_break.seed(), "."));
  }

  void RemarkLookalikes(const Roster& ids, const char* side) {
    if (const auto& pair = ids.lookalikes()) {
      report_.remarks.push_back(absl::StrCat("took ", Quoted(ids.cell(pair->first).text), " and ",
                                             Quoted(ids.cell(pair->second).text), " for two ",
                                             side));
    }
  }

  void AddNotice(v1::NoticeKind kind, int64_t count, std::string message) {
    v1::Notice& notice = report_.notices.emplace_back();
    notice.set_kind(kind);
    notice.set_count(count);
    notice.set_message(std::move(message));
  }

  const Layouts layouts_;
  v1::SolveRequest& request_;
  Report& report_;

  std::optional<Table> workers_table_;
  std::optional<Table> firms_table_;
  std::optional<Table> quotas_table_;
  Preferences workers_;
  Preferences firms_;
  Quotas quotas_;
  Roster all_firms_;
};

}  // namespace

absl::Status Import(Files files, Layouts layouts, v1::SolveRequest& request, Report& report) {
  return Importer(layouts, request, report).Run(std::move(files));
}

}  // namespace concave::tables
