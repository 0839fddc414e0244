// Seeded properties. tests/import has the examples, through the binary.

#include "clients/cli/tables/import.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "clients/cli/tables/numbers.h"
#include "clients/cli/tables/spelling.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace concave::tables {
namespace {

using Grid = std::vector<std::vector<std::string>>;
using Ids = std::vector<std::string>;
// For each chooser and each id of the other side. 0 is unacceptable.
using Scores = std::vector<std::vector<int>>;

// A random market, and the tables in which somebody might have saved it.
class Sample {
 public:
  explicit Sample(int seed) : random_(seed), layout_(static_cast<Layout>(Below(3))) {
    const bool is_numbered = Below(3) == 0;
    workers_ = Draw(is_numbered ? Ids{"1", "2", "3", "4", "10"}
                                : Ids{"ann", "Zoë", "O'Neil, Pat", "李明", "Bo \"B\" Li", "x;y"});
    firms_ = Draw(is_numbered ? Ids{"1", "2", "3", "20"}
                              : Ids{"A", "Boston General", "Société, SA", "C++", "Firm 1"});
    wishes_ = DrawScores(workers_, firms_);
    priorities_ = DrawScores(firms_, workers_);
    for (size_t i = 0; i < firms_.size(); ++i) quotas_.push_back(static_cast<int>(Below(4)));
  }

  size_t Below(size_t bound) { return random_() % bound; }
  Layout layout() const { return layout_; }

  v1::Market Expected() const {
    v1::Market market;
    for (size_t i = 0; i < firms_.size(); ++i) {
      v1::Firm& firm = *market.add_firms();
      firm.set_id(firms_[i]);
      firm.set_quota(quotas_[i]);
      for (const size_t k : Order(priorities_[i], firm.mutable_ranks())) {
        firm.add_ranking()->add_workers(workers_[k]);
      }
    }
    for (size_t i = 0; i < workers_.size(); ++i) {
      v1::Worker& worker = *market.add_workers();
      worker.set_id(workers_[i]);
      for (const size_t k : Order(wishes_[i], worker.mutable_ranks())) worker.add_firms(firms_[k]);
    }
    return market;
  }

  Files Save() {
    Grid quotas = {{"Firm", "Seats"}};
    for (size_t i = 0; i < firms_.size(); ++i)
      quotas.push_back({firms_[i], std::to_string(quotas_[i])});
    return {{"w", Csv(Lay(workers_, firms_, wishes_, true))},
            formats::Input{"f", Csv(Lay(firms_, workers_, priorities_, false))},
            formats::Input{"q", Csv(quotas)}};
  }

 private:
  Ids Draw(Ids ids) {
    std::shuffle(ids.begin(), ids.end(), random_);
    ids.resize(1 + Below(ids.size()));
    return ids;
  }

  // Lists cannot hold ties.
  Scores DrawScores(const Ids& choosers, const Ids& choices) {
    Scores scores(choosers.size(), std::vector<int>(choices.size()));
    for (std::vector<int>& row : scores) {
      std::iota(row.begin(), row.end(), 1);
      std::shuffle(row.begin(), row.end(), random_);
      for (int& score : row)
        score = Below(4) == 0 ? 0 : layout_ == Layout::kLists ? score : (score + 1) / 2;
    }
    return scores;
  }

  static std::vector<size_t> Order(const std::vector<int>& scores,
                                   google::protobuf::RepeatedField<int32_t>* ranks = nullptr) {
    std::vector<size_t> order;
    std::vector<int32_t> dense;
    for (int score = 9, rank = 0; score > 0; --score) {
      if (std::ranges::count(scores, score) > 0) ++rank;
      for (size_t k = 0; k < scores.size(); ++k) {
        if (scores[k] != score) continue;
        order.push_back(k);
        dense.push_back(rank);
      }
    }
    if (ranks != nullptr && std::ranges::adjacent_find(dense) != dense.end()) {
      ranks->Add(dense.begin(), dense.end());
    }
    return order;
  }

  // How another file might spell the id.
  std::string Respelt(const std::string& id) {
    if (Below(2) == 0) return id;
    return IsNumber(id) ? id + ".0" : absl::StrReplaceAll(id, {{"ë", "e\u0308"}, {" ", "\u00a0"}});
  }

  Grid Lay(const Ids& names, const Ids& others, const Scores& scores, bool are_workers) {
    const std::string half = Below(2) == 0 ? ".5" : ",5";
    const bool has_ranks = Below(2) == 0;
    Grid grid;
    if (layout_ == Layout::kScores) {
      grid.push_back({Below(2) == 0 ? "" : "Student ID"});
      for (const std::string& firm : firms_) grid[0].push_back(are_workers ? Respelt(firm) : firm);
      for (size_t w = 0; w < workers_.size(); ++w) {
        grid.push_back({are_workers ? workers_[w] : Respelt(workers_[w])});
        for (size_t f = 0; f < firms_.size(); ++f) {
          const int score = are_workers ? scores[w][f] : scores[f][w];
          grid.back().push_back(score > 0       ? std::to_string(score) + half
                                : Below(2) == 0 ? ""
                                                : "0");
        }
      }
      return grid;
    }
    grid.push_back(layout_ == Layout::kLists ? Ids{"NAME", "1st", "Choice 2"}
                                             : Ids{"name", "choice", has_ranks ? "Rank" : "score"});
    for (size_t i = 0; i < names.size(); ++i) {
      const std::vector<size_t> order = Order(scores[i]);
      if (layout_ == Layout::kLists || order.empty()) grid.push_back({names[i]});
      for (const size_t k : order) {
        const int score = scores[i][k];
        if (layout_ == Layout::kLists) {
          grid.back().push_back(Respelt(others[k]));
        } else {
          grid.push_back({names[i], Respelt(others[k]),
                          has_ranks ? std::to_string(10 - score) : std::to_string(score) + half});
        }
      }
    }
    return grid;
  }

  std::string Csv(Grid grid) {
    const char delimiter = ",;\t"[Below(3)];
    const std::string line_end = Ids{"\n", "\r\n", "\r"}[Below(3)];
    const bool has_margin = Below(4) == 0;
    if (Below(3) == 0) grid.insert(grid.begin(), {{"Spring round"}, {}});
    std::string csv = Below(3) == 0 ? "\xef\xbb\xbf" : "";
    for (const Ids& row : grid) {
      for (size_t i = 0; i < row.size(); ++i) {
        if (i > 0 || has_margin) csv += delimiter;
        const std::string cell = Below(5) == 0 ? " " + row[i] + " " : row[i];
        const bool is_quoted = Below(5) == 0 || cell.find_first_of("\",;") != std::string::npos;
        csv += is_quoted ? '"' + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + '"' : cell;
      }
      csv += Below(8) == 0 ? line_end + line_end : line_end;
    }
    return csv;
  }

  std::mt19937 random_;
  Layout layout_;
  Ids workers_;
  Ids firms_;
  Scores wishes_;
  Scores priorities_;
  std::vector<int> quotas_;
};

std::string Show(const Files& files) {
  return absl::StrReplaceAll(
      files.workers.bytes + "--\n" + files.firms.value_or(formats::Input()).bytes,
      {{"\r\n", "\n"}, {"\r", "\n"}});
}

TEST(Import, GivesBackTheMarketHoweverItWasSaved) {
  constexpr int kSeeds = 600;
  int detected = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    Sample sample(seed);
    const Files files = sample.Save();
    const std::string expected = sample.Expected().DebugString();
    Report report;
    v1::SolveRequest told;
    ASSERT_EQ(Import(files, {sample.layout(), sample.layout()}, told, report), absl::OkStatus())
        << Show(files);
    ASSERT_EQ(told.market().DebugString(), expected) << Show(files);
    // Detection may give up, but never errs.
    v1::SolveRequest guessed;
    const absl::Status status = Import(files, {}, guessed, report);
    if (status.ok()) {
      ASSERT_EQ(guessed.market().DebugString(), expected) << Show(files);
      ++detected;
    } else {
      ASSERT_THAT(std::string(status.message()), testing::HasSubstr("--layout")) << Show(files);
    }
  }
  EXPECT_GT(detected, kSeeds * 9 / 10);
}

TEST(Import, ReadsADamagedTableOrNamesIt) {
  const Ids damage = {"",      ",",    ";",     "\t",   "\n", "\"",         " + ",
                      "+",     "-1",   "1,000", "0",    "%",  "quota",      "rank",
                      "score", "name", "\x1b",  "\xff", "# ", "1e999999999"};
  constexpr int kSeeds = 1000;
  int refused = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    Sample sample(seed);
    Files files = sample.Save();
    const std::vector<formats::Input*> inputs = {&files.workers, &*files.firms, &*files.quotas};
    for (size_t edits = 1 + sample.Below(3); edits > 0; --edits) {
      std::string& bytes = inputs[sample.Below(3)]->bytes;
      const size_t length = sample.Below(10) == 0 ? bytes.size() : sample.Below(4);
      bytes.replace(sample.Below(bytes.size() + 1), length, damage[sample.Below(damage.size())]);
    }
    if (sample.Below(4) == 0) files.firms.reset();
    if (sample.Below(4) == 0) files.quotas.reset();
    const auto layout = static_cast<Layout>(sample.Below(4));
    v1::SolveRequest request;
    Report report;
    const absl::Status status =
        Import(files, sample.Below(2) == 0 ? Layouts{layout, layout} : Layouts{}, request, report);
    if (status.ok()) continue;
    ++refused;
    ASSERT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
    ASSERT_THAT(
        std::string(status.message()),
        testing::MatchesRegex("[wfq](, row [0-9]+, column [A-Z]+|: line [0-9]+): [^\n\x1b]+"));
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, kSeeds);
}

TEST(IdKey, JoinsOnlySpellingsOfOneId) {
  EXPECT_EQ(IdKey("1.0"), IdKey("1"));
  EXPECT_EQ(IdKey("12,00"), IdKey("12"));
  EXPECT_EQ(IdKey("Zoe\u0308  K"), IdKey("Zoë K"));
  EXPECT_NE(IdKey("01"), IdKey("1"));
  EXPECT_NE(IdKey("1.10"), IdKey("1.1"));
  EXPECT_NE(IdKey("1.000"), IdKey("1"));
  EXPECT_NE(IdKey("v1.0"), IdKey("v1"));
  EXPECT_NE(IdKey("Zoe"), IdKey("Zoë"));
}

}  // namespace
}  // namespace concave::tables
