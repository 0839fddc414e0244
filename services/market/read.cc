#include "services/market/read.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "concave/v1/matching.pb.h"
#include "concave/v1/scheme.pb.h"
#include "services/market/assignment_reader.h"
#include "services/market/limits.h"
#include "services/market/quote.h"
#include "solver/check/matching_check.h"
#include "solver/check/schedule_check.h"

namespace concave::api {
namespace {

using NumberMap = google::protobuf::Map<std::string, std::string>;

// Keeps the long numbers of one field within their limit, and their cost within the polling.
class NumberMeter {
 public:
  NumberMeter(const char* field, Inspection& inspection) : field_(field), inspection_(inspection) {}

  // Says whether to go on.
  bool Count(const Rational& number) {
    const auto bytes = static_cast<int64_t>(number.heap_bytes());
    if (bytes_ <= kMaxNumberBytes && (bytes_ += bytes) > kMaxNumberBytes) {
      inspection_.Reject(field_,
                         absl::StrCat("its numbers take more than ", kMaxNumberBytes, " bytes"));
    }
    return inspection_.Proceed(1 + bytes) && bytes_ <= kMaxNumberBytes;
  }

 private:
  const char* field_;
  Inspection& inspection_;
  int64_t bytes_ = 0;
};

absl::StatusOr<Rational> ParsePositive(const std::string& text) {
  absl::StatusOr<Rational> number = Rational::Parse(text, kMaxSchemeDigits);
  if (number.ok() && number->sign() <= 0) return absl::InvalidArgumentError("is not positive");
  return number;
}

absl::StatusOr<Rational> ParseTime(const std::string& text) {
  // Digits that are written out may be many. An exponent gets no more room than in a scheme.
  const size_t digits = std::clamp<size_t>(text.size(), kMaxSchemeDigits, kMaxScheduleDigits);
  absl::StatusOr<Rational> number = Rational::Parse(text, static_cast<int>(digits));
  if (number.ok() && number->sign() < 0) return absl::InvalidArgumentError("is negative");
  return number;
}

std::string BadNumber(const std::string& what, const std::string& text, const absl::Status& why) {
  return absl::StrCat("the ", what, ", ", Quote(text), ", ", why.message());
}

class SchemeReader {
 public:
  SchemeReader(const IndexedMarket& indexed, Inspection& inspection)
      : indexed_(indexed),
        listings_(indexed.listings()),
        inspection_(inspection),
        meter_("scheme", inspection),
        scheme_(indexed.market()) {}

  Scheme Read(const v1::Scheme& message) && {
    ReadMap(
        message.firm_capacities(), listings_.firm_ids, "capacity",
        [] { return "scheme.firm_capacities"; },
        [this](int32_t firm, Rational number) {
          scheme_.SetCapacity(FirmIndex(firm), std::move(number));
          return true;
        });
    ReadMap(
        message.worker_supplies(), listings_.worker_ids, "supply",
        [] { return "scheme.worker_supplies"; },
        [this](int32_t worker, Rational number) {
          scheme_.SetSupply(WorkerIndex(worker), std::move(number));
          return true;
        });
    if (message.intensities_size() > 0) ReadIntensities(message);
    return std::move(scheme_);
  }

 private:
  // Where a worker stands in the entry at hand.
  struct Seat {
    EntryIndex entry;
    int32_t member = 0;
  };

  // `take` refuses an agent that is not in the assignment.
  template <typename Path, typename Take>
  void ReadMap(const NumberMap& numbers, const IdTable& table, const char* what, Path path,
               Take take) {
    std::vector<const NumberMap::value_type*> refused;
    for (const NumberMap::value_type& pair : numbers) {
      const int32_t agent = table.Find(pair.first);
      absl::StatusOr<Rational> number = ParsePositive(pair.second);
      if (!meter_.Count(number.ok() ? *number : Rational())) return;
      if (agent == IdTable::kUnknown || !number.ok() || !take(agent, *std::move(number))) {
        refused.push_back(&pair);
      }
    }
    if (!refused.empty()) RejectPairs(std::move(refused), table, what, path());
  }

  void RejectPairs(std::vector<const NumberMap::value_type*> pairs, const IdTable& table,
                   const char* what, const std::string& path) {
    // A map's order changes from run to run, and an error should not.
    const auto last = pairs.begin() + std::min<int64_t>(std::ssize(pairs), kMaxViolations);
    std::ranges::partial_sort(pairs, last, {}, &NumberMap::value_type::first);
    pairs.erase(last, pairs.end());
    for (const NumberMap::value_type* pair : pairs) {
      const std::string field = absl::StrCat(path, "[", Quote(pair->first), "]");
      const std::string agent = absl::StrCat(table.kind(), " ", Quote(pair->first));
      const absl::Status number = ParsePositive(pair->second).status();
      if (table.Find(pair->first) == IdTable::kUnknown) {
        inspection_.RejectUnknown(field, "the scheme names", pair->first, table);
      } else if (!number.ok()) {
        inspection_.Reject(field,
                           BadNumber(absl::StrCat(what, " of ", agent), pair->second, number));
      } else {
        inspection_.Reject(field, agent + " is not in the assignment");
      }
    }
  }

  void ReadIntensities(const v1::Scheme& message) {
    AssignmentReader reader(indexed_, inspection_);
    IndexedVector<EntryIndex, bool> is_given(listings_.entries.size());
    seats_.resize(listings_.worker_ids.size());
    for (int32_t k = 0; k < message.intensities_size() && meter_.Count({}); ++k) {
      constexpr int32_t kAhead = 8;
      if (k + kAhead < message.intensities_size()) {
        reader.Prefetch(message.intensities(k + kAhead).assignment());
      }
      const ItemPath path = {"scheme.intensities", k, ".assignment"};
      const std::optional<EntryIndex> entry =
          reader.Read(message.intensities(k).assignment(), path);
      if (!entry) continue;
      if (!entry->exists()) {
        inspection_.Reject(path.ToString(), reader.Describe() + " is not in the firm's ranking");
      } else if (is_given[*entry]) {
        inspection_.Reject(path.ToString(), reader.Describe() + " has an intensity already");
      } else {
        is_given[*entry] = true;
        ReadIntensity(message.intensities(k), reader.firm(), *entry, {path.list, k});
      }
    }
  }

  // The numbers of an ignored entry are checked, and then ignored with it.
  void ReadIntensity(const v1::Intensity& message, FirmIndex firm, EntryIndex entry,
                     const ItemPath& path) {
    const AssignmentIndex assignment = indexed_.assignment(entry);
    if (!message.firm().empty()) {
      absl::StatusOr<Rational> number = ParsePositive(message.firm());
      if (!number.ok()) {
        inspection_.Reject(
            path.ToString() + ".firm",
            BadNumber("intensity of " + indexed_.Describe(entry), message.firm(), number.status()));
      } else if (meter_.Count(*number) && assignment.exists()) {
        scheme_.SetFirmIntensity(assignment, *std::move(number));
      }
    }
    for (int32_t member = 0; const int32_t name : listings_.entries[entry]) {
      seats_[listings_.post(firm, name).worker] = {entry, member++};
    }
    ReadMap(
        message.workers(), listings_.worker_ids, "intensity",
        [&] { return path.ToString() + ".workers"; },
        [&](int32_t worker, Rational number) {
          const Seat seat = seats_[WorkerIndex(worker)];
          if (seat.entry == entry && assignment.exists()) {
            scheme_.SetWorkerIntensity(assignment, seat.member, std::move(number));
          }
          return seat.entry == entry;
        });
  }

  const IndexedMarket& indexed_;
  const Listings& listings_;
  Inspection& inspection_;
  NumberMeter meter_;
  Scheme scheme_;
  IndexedVector<WorkerIndex, Seat> seats_;
};

bool HasRoom(const std::vector<Violation>& faults) { return faults.size() < kMaxViolations; }

// The assignment that `reader` has just found to be `entry`. None, and a fault, unless both sides
// accept it.
AssignmentIndex Acceptable(const IndexedMarket& indexed, const AssignmentReader& reader,
                           EntryIndex entry, const ItemPath& path, std::vector<Violation>& faults) {
  const AssignmentIndex assignment = entry.exists() ? indexed.assignment(entry) : AssignmentIndex();
  if (!assignment.exists() && HasRoom(faults)) {
    faults.push_back({path.ToString(), absl::StrCat(reader.Describe(), " cannot be held: ",
                                                    entry.exists() ? indexed.WhyIgnored(entry)
                                                                   : "the firm does not rank it")});
  }
  return assignment;
}

std::string Excess(const Market& market, Agent agent) {
  const FirmIndex* firm = std::get_if<FirmIndex>(&agent);
  if (firm == nullptr) return " is in more than one assignment";
  if (!market.quota(*firm)) return " has no quota, and holds more than one entry";
  return absl::StrCat(" holds more workers than its quota of ", market.seats(*firm));
}

// A sum of fractions can be as long as all of them together, and the checker cannot be stopped. So
// its sums are tried here first, where they are bounded and polled.
bool AreSumsBounded(const Market& market, const Scheme& scheme, const Schedule& schedule,
                    NumberMeter& meter) {
  IndexedVector<FirmIndex, Rational> of_firm(market.firms().size());
  IndexedVector<WorkerIndex, Rational> of_worker(market.workers().size());
  for (const auto& [assignment, time] : schedule) {
    Rational& load = of_firm[market.firm(assignment)];
    if (!meter.Count(load += time * scheme.firm_intensity(assignment))) return false;
    for (int32_t k = 0; const Member& member : market.members(assignment)) {
      const Rational labour = time * scheme.worker_intensity(assignment, k++);
      if (!meter.Count(of_worker[member.worker] += labour)) return false;
    }
  }
  return true;
}

}  // namespace

Scheme ReadScheme(const v1::Scheme& scheme, const IndexedMarket& indexed, Inspection& inspection) {
  return SchemeReader(indexed, inspection).Read(scheme);
}

Proposed<Matching> ReadMatching(const v1::Matching& matching, const IndexedMarket& indexed,
                                Inspection& inspection) {
  Proposed<Matching> read;
  AssignmentReader reader(indexed, inspection);
  for (int32_t k = 0; k < matching.assignments_size() && inspection.Proceed(); ++k) {
    const ItemPath path = {"matching.assignments", k};
    const std::optional<EntryIndex> entry = reader.Read(matching.assignments(k), path);
    if (!entry) continue;
    const AssignmentIndex assignment = Acceptable(indexed, reader, *entry, path, read.faults);
    if (assignment.exists()) read.outcome.push_back(assignment);
  }
  if (!inspection.ok()) return read;
  std::ranges::sort(read.outcome);
  for (const Agent agent : OverloadedAgents(indexed.market(), read.outcome)) {
    if (!HasRoom(read.faults)) break;
    read.faults.push_back({"matching", indexed.Describe(agent) + Excess(indexed.market(), agent)});
  }
  return read;
}

Proposed<Schedule> ReadSchedule(const v1::Schedule& schedule, const IndexedMarket& indexed,
                                const Scheme& scheme, Inspection& inspection) {
  Proposed<Schedule> read;
  AssignmentReader reader(indexed, inspection);
  NumberMeter meter("schedule", inspection);
  IndexedVector<EntryIndex, bool> is_given(indexed.listings().entries.size());
  for (int32_t k = 0; k < schedule.shares_size() && meter.Count({}); ++k) {
    const v1::Share& share = schedule.shares(k);
    const ItemPath path = {"schedule.shares", k, ".assignment"};
    const std::optional<EntryIndex> entry = reader.Read(share.assignment(), path);
    if (!entry) continue;
    if (entry->exists()) {
      if (is_given[*entry]) {
        inspection.Reject(path.ToString(), reader.Describe() + " has a share already");
      }
      is_given[*entry] = true;
    }
    absl::StatusOr<Rational> time = ParseTime(share.time());
    if (!time.ok()) {
      inspection.Reject(ItemPath{path.list, k, ".time"}.ToString(),
                        BadNumber("time of " + reader.Describe(), share.time(), time.status()));
    } else if (!time->is_zero() && meter.Count(*time)) {
      const AssignmentIndex assignment = Acceptable(indexed, reader, *entry, path, read.faults);
      if (assignment.exists()) read.outcome.push_back({assignment, *std::move(time)});
    }
  }
  if (!inspection.ok()) return read;
  std::ranges::sort(read.outcome, {}, &Share::assignment);
  if (!AreSumsBounded(indexed.market(), scheme, read.outcome, meter)) return read;
  for (const Agent agent : OverloadedAgents(indexed.market(), scheme, read.outcome)) {
    if (!HasRoom(read.faults)) break;
    const char* stock = std::holds_alternative<FirmIndex>(agent) ? "its capacity" : "her supply";
    read.faults.push_back(
        {"schedule", absl::StrCat(indexed.Describe(agent), " is asked for more than ", stock)});
  }
  return read;
}

}  // namespace concave::api
