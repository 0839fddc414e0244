#include "clients/cli/tables/heading.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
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

constexpr std::array<Vocabulary, 11> kVocabulary = {{
    {Heading::kWorker,
     " worker student resident applicant candidate doctor pupil child employee intern person "
     "participant mentee "},
    {Heading::kFirm,
     " firm hospital school project program programme company employer centre center college "
     "university course site department mentor supervisor "},
    {Heading::kName, " name id identifier agent surname "},
    {Heading::kChoice, " choice option pick wish "},
    {Heading::kChoice | Heading::kVague, " preference pref "},

    {Heading::kRank, " rank ranking position order "},
    {Heading::kScore, " score points rating utility "},
    {Heading::kVague, " priority value weight grade "},
    {Heading::kQuota,
     " quota capacity capacities seat places slot spot positions opening vacancies "},
    {Heading::kAside, " timestamp date email mail note comment remark index unnamed "},
    {0, " of the s no nr number code full "},
}};

constexpr std::array<std::string_view, 10> kOrdinals = {
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"};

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
  return Heading::kOther;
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

}  // namespace

Heading::Heading(std::string_view text) {
  if (text == "#") words_ = kAside;
  for (const std::string& word : SplitWords(IdKey(text))) {
    if (const auto* ordinal = std::ranges::find(kOrdinals, word); ordinal != kOrdinals.end()) {
      words_ |= kChoice | kNumber;
      number_ = static_cast<int>(ordinal - kOrdinals.begin()) + 1;
    } else if (absl::ascii_isdigit(word[0])) {
      words_ |= kNumber;
      if (!absl::SimpleAtoi(word, &number_)) number_ = 0;
    } else if (Has(kNumber) && (word == "st" || word == "nd" || word == "rd" || word == "th")) {
      words_ |= kChoice;
    } else {
      words_ |= KindsOf(word);
    }
  }
}

}  // namespace concave::tables
