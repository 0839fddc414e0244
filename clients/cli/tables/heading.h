// What the words of a column's heading say about the column.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_HEADING_H_
#define CONCAVE_CLIENTS_CLI_TABLES_HEADING_H_

#include <cstdint>
#include <string_view>
#include <vector>

namespace concave::tables {

class Heading {
 public:
  // A kind of word.
  enum Word : uint16_t {
    kWorker = 1 << 0,    // student, resident
    kFirm = 1 << 1,      // hospital, project
    kName = 1 << 2,      // name, id
    kChoice = 1 << 3,    // choice, preference
    kRank = 1 << 4,      // Lower is better.
    kScore = 1 << 5,     // Higher is better.
    kVague = 1 << 6,     // priority, value: either could be better.
    kQuota = 1 << 7,     // capacity, seats
    kAside = 1 << 8,     // timestamp, notes
    kNumber = 1 << 9,    // 2, 2nd, second
    kOther = 1 << 10,    // Any word that is not of a kind above, those below included.
    kMost = 1 << 11,     // max, upper
    kLeast = 1 << 12,    // min, taken
    kSummary = 1 << 13,  // total, average
    kUnknown = 1 << 14,
  };

  // Which numbers a remark such as "1 = best" or "higher is better" calls the best.
  enum class Best : uint8_t { kUnsaid, kLowest, kHighest, kUnclear };

  // In any letter case: "Student ID", "student_id" and "STUDENTID" are alike.
  explicit Heading(std::string_view text);

  // Whether it has a word of any of these kinds.
  bool Has(int words) const { return (words_ & words) != 0; }

  // "name" or "Student ID", but neither "Student 1" nor "Boston Hospital".
  bool IsOverNames() const { return Has(kWorker | kFirm | kName) && !Has(kNumber | kOther); }
  // "1st", "Rank 2" or "What is your third choice?"
  bool IsOverChoices() const { return Has(kChoice) || (Has(kRank | kVague) && !Has(kOther)); }
  // "Timestamp" or "Any comments?"
  bool IsAside() const { return Has(kAside) && !Has(kChoice | kRank | kScore); }
  // "Seats" or "Max students", but neither "Min seats" nor "Max age".
  bool IsOverQuotas() const {
    return (Has(kQuota) || (Has(kMost) && !Has(kUnknown))) && !Has(kLeast);
  }
  // "Grand total" or "Total: 12", but not "Total Energies".
  bool IsSummary() const { return Has(kSummary) && !Has(kUnknown); }

  // Sorts a column among those of choices. It has the ordinals and the numbers that follow a word
  // such as "choice", or else all numbers: {2} for "Choice 2 of 3", {5, 2} for "Q5_2".
  const std::vector<int>& place() const { return place_; }
  Best best() const { return best_; }

 private:
  int words_ = 0;
  std::vector<int> place_;
  Best best_ = Best::kUnsaid;
};

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_HEADING_H_
