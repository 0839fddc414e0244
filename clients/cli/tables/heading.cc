#include "clients/cli/tables/heading.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/tables/spelling.h"

namespace concave::tables {
namespace {

struct Vocabulary {
  int kinds;
  // Each has a space on both sides.
  const char* words;
};

constexpr std::array<Vocabulary, 14> kVocabulary = {{
    {Heading::kWorker,
     " worker student resident applicant candidate doctor pupil child employee intern person "
     "participant mentee "},
    {Heading::kFirm,
     " firm hospital school project program programme company employer centre center college "
     "university course site department mentor supervisor lab "},
    {Heading::kName, " name id identifier agent surname forename firstname lastname "},
    {Heading::kChoice, " choice option pick wish "},
    {Heading::kChoice | Heading::kVague, " preference pref "},

    {Heading::kRank, " rank ranking position order "},
    {Heading::kScore, " score points rating utility "},
    {Heading::kVague, " priority value weight grade "},
    {Heading::kQuota,
     " quota capacity capacities seat places slot spot positions opening vacancies "},
    {Heading::kAside, " timestamp time date email mail note comment remark index unnamed "},
    {Heading::kOther | Heading::kMost, " max maximum upper limit bound "},
    {Heading::kOther | Heading::kLeast, " min minimum lower least taken filled used occupied "},
    {Heading::kOther | Heading::kSummary, " total subtotal sum average mean count "},
    {0, " of the s no nr number code full "},
}};

constexpr std::array<std::string_view, 12> kOrdinals = {"first", "second", "third",    "fourth",
                                                        "fifth", "sixth",  "seventh",  "eighth",
                                                        "ninth", "tenth",  "eleventh", "twelfth"};

bool IsAmong(const std::string& word, const char* words) {
  return absl::StrContains(words, absl::StrCat(" ", word, " "));
}

std::optional<int> LookUp(const std::string& word) {
  const std::string spaced = absl::StrCat(" ", word, " ");
  for (const auto& [kinds, words] : kVocabulary) {
    if (absl::StrContains(words, spaced)) return kinds;
  }
  return std::nullopt;
}

int KindsOf(const std::string& word) {
  if (const std::optional<int> kinds = LookUp(word)) return *kinds;
  for (const std::string_view ending : {"s", "id", "name"}) {
    if (!word.ends_with(ending)) continue;
    const std::optional<int> kinds = LookUp(word.substr(0, word.size() - ending.size()));
    if (kinds) return *kinds;
  }
  return Heading::kOther | Heading::kUnknown;
}

// Words end at punctuation, where digits start or stop, and before the capital of camelCase.
std::vector<std::string> SplitWords(std::string_view text) {
  std::vector<std::string> words;
  char previous = ' ';
  const auto is_punctuation = [](char c) {
    return absl::ascii_isascii(c) && !absl::ascii_isalnum(c);
  };
  for (const char c : text) {
    if (!is_punctuation(c)) {
      if (is_punctuation(previous) || absl::ascii_isdigit(c) != absl::ascii_isdigit(previous) ||
          (absl::ascii_isupper(c) && absl::ascii_islower(previous))) {
        words.emplace_back();
      }
      words.back() += absl::ascii_tolower(c);
    }
    previous = c;
  }
  return words;
}

// Whether a word adds nothing to the next.
bool OnlyQualifies(const std::string& word, const std::string& next) {
  return (next == "name" && IsAmong(word, " first middle last given family ")) ||
         (next == "total" && word == "grand");
}

// A remark names one end of the scale, and says whether that end is good.
Heading::Best FindBest(const std::vector<std::string>& words) {
  std::optional<bool> is_low_end;
  std::optional<bool> is_good;
  bool has_number = false;
  bool has_remark = false;
  for (const std::string& word : words) {
    const bool is_low = IsAmong(word, " low lowest ");
    const bool is_number = absl::ascii_isdigit(word[0]);
    if (is_number) {
      is_low_end = word == "0" || word == "1";
      has_number = true;
    } else if (is_low || IsAmong(word, " high highest ")) {
      // "1 = highest" praises 1, whereas "highest = best" praises the highest number.
      (has_number ? is_good : is_low_end) = has_number != is_low;
    } else if (IsAmong(word, " lower smaller smallest less fewer ")) {
      is_low_end = true;
    } else if (IsAmong(word, " higher larger largest bigger biggest greater more ")) {
      is_low_end = false;
    } else if (IsAmong(word, " best better good top most first favourite favorite ")) {
      is_good = true;
    } else if (IsAmong(word, " worst worse bad bottom least last ")) {
      is_good = false;
    } else if (!IsAmong(word, " ascending descending reverse reversed inverse inverted penalty ")) {
      continue;
    }
    has_remark = has_remark || !is_number;
    if (is_low_end && is_good) break;
  }
  if (!is_low_end || !is_good) return has_remark ? Heading::Best::kUnclear : Heading::Best::kUnsaid;
  return *is_low_end == *is_good ? Heading::Best::kLowest : Heading::Best::kHighest;
}

}  // namespace

Heading::Heading(std::string_view text) {
  if (text == "#") words_ = kAside;
  const std::vector<std::string> words = SplitWords(IdKey(text));
  std::vector<int> numbers;
  int previous = 0;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const std::string next = i + 1 < words.size() ? words[i + 1] : "";
    if (OnlyQualifies(word, next)) continue;
    int kinds = kNumber;
    if (const auto* ordinal = std::ranges::find(kOrdinals, word); ordinal != kOrdinals.end()) {
      kinds |= kChoice;
      place_.push_back(static_cast<int>(ordinal - kOrdinals.begin()) + 1);
    } else if (absl::ascii_isdigit(word[0])) {
      int number = 0;
      if (!absl::SimpleAtoi(word, &number)) number = 0;
      if (IsAmong(next, " st nd rd th ")) {
        kinds |= kChoice;
        ++i;
      }
      numbers.push_back(number);
      if (((kinds | previous) & kChoice) != 0) place_.push_back(number);
    } else {
      kinds = KindsOf(word);
    }
    words_ |= kinds;
    previous = kinds;
  }
  if (place_.empty()) place_ = std::move(numbers);
  best_ = FindBest(words);
}

}  // namespace concave::tables
