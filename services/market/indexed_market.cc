#include "services/market/indexed_market.h"

#include <algorithm>
#include <span>
#include <variant>

#include "absl/strings/str_cat.h"
#include "concave/v1/market.pb.h"
#include "services/market/quote.h"
#include "services/market/ties.h"

namespace concave::api {
namespace {

// A worker's choice, by the name that it has in the firm's entries.
struct Application {
  int32_t name = 0;
  int32_t wish = 0;
};

// Turning the workers' lists round lets each firm look its workers' wishes up in an array.
FlatLists<FirmIndex, Application> SortApplications(const Listings& listings,
                                                   Inspection& inspection) {
  IndexedVector<FirmIndex, int32_t> counts(listings.firms().size());
  for (const WorkerIndex worker : listings.choices.indices()) {
    for (const int32_t name : listings.choices[worker]) ++counts[listings.post(worker, name).firm];
  }
  FlatLists<FirmIndex, Application> applications(counts);
  std::ranges::fill(counts, 0);
  for (const WorkerIndex worker : listings.choices.indices()) {
    int32_t wish = 0;
    for (const int32_t name : listings.choices[worker]) {
      const FirmIndex firm = listings.post(worker, name).firm;
      applications[firm][counts[firm]++] = {listings.has_contracts() ? name : worker.value(),
                                            wish++};
    }
    if (!inspection.Proceed(wish)) break;
  }
  return applications;
}

}  // namespace

absl::StatusOr<IndexedMarket> IndexedMarket::Read(const v1::Market& market,
                                                  const v1::TieBreak& tie_break,
                                                  Inspection& inspection) {
  CheckTieBreak(tie_break, inspection);
  std::optional<Listings> listings = ReadListings(market, inspection);
  if (!listings) return inspection.status();
  BreakTies(market, tie_break, *listings, inspection);
  IndexedMarket indexed(*std::move(listings));
  if (inspection.ok()) indexed.BuildMarket(market, inspection);
  if (!inspection.ok()) return inspection.status();
  return indexed;
}

void IndexedMarket::BuildMarket(const v1::Market& market, Inspection& inspection) {
  constexpr int32_t kDeclined = -1;
  struct Consent {  // To the firm at hand.
    int32_t wish = kDeclined;
    bool is_ranked = false;
  };
  const FlatLists<FirmIndex, Application> applications = SortApplications(listings_, inspection);
  std::vector<Consent> consents(listings_.has_contracts() ? listings_.contracts.size()
                                                          : listings_.worker_ids.size());
  MarketBuilder builder(listings_.worker_ids.size());
  builder.Reserve(listings_.entries.size(), listings_.entries.num_items());
  entries_.reserve(listings_.entries.size());
  std::vector<Member> members;
  for (const FirmIndex firm : listings_.firms()) {
    if (!inspection.Proceed()) return;
    const v1::Firm& message = market.firms(firm.value());
    builder.AddFirm(message.has_quota() ? std::optional(message.quota()) : std::nullopt);
    for (const auto [name, wish] : applications[firm]) consents[name] = {wish, false};
    for (const EntryIndex entry : listings_.ranking(firm)) {
      members.clear();
      bool is_accepted = true;
      for (const int32_t name : listings_.entries[entry]) {
        consents[name].is_ranked = true;
        is_accepted &= consents[name].wish != kDeclined;
        members.push_back({listings_.post(firm, name).worker, consents[name].wish});
      }
      if (!inspection.Proceed(std::ssize(members))) return;
      if (!is_accepted) {
        ignored_.one_sided_entries.Add(entry);
      } else if (message.has_quota() && std::ssize(members) > message.quota()) {
        ignored_.entries_over_quota.Add(entry);
      } else {
        builder.AddAssignment(members);
        entries_.push_back(entry);
      }
    }
    for (const Application& application : applications[firm]) {
      if (!std::exchange(consents[application.name], {}).is_ranked) {
        ignored_.one_sided_choices.Add(listings_.post(firm, application.name));
      }
    }
  }
  for (const WorkerIndex worker : listings_.leaders.indices()) {
    builder.SetLeader(worker, listings_.leaders[worker]);
  }
  market_ = std::move(builder).Build();
}

FirmIndex IndexedMarket::firm(EntryIndex entry) const {
  const std::vector<int32_t>& starts = listings_.ranking_starts;
  return FirmIndex(std::ranges::upper_bound(starts, entry.value()) - starts.begin() - 1);
}

std::vector<Post> IndexedMarket::posts(EntryIndex entry) const {
  const FirmIndex employer = firm(entry);
  std::vector<Post> posts;
  for (const int32_t name : listings_.entries[entry]) {
    posts.push_back(listings_.post(employer, name));
  }
  return posts;
}

AssignmentIndex IndexedMarket::assignment(EntryIndex entry) const {
  if (entries_.size() == listings_.entries.size()) return AssignmentIndex(entry.value());
  const auto found = std::lower_bound(entries_.begin(), entries_.end(), entry);
  if (found == entries_.end() || *found != entry) return {};
  return AssignmentIndex(found - entries_.begin());
}

std::vector<Post> IndexedMarket::choices(WorkerIndex worker) const {
  std::vector<Post> posts;
  for (const int32_t name : listings_.choices[worker])
    posts.push_back(listings_.post(worker, name));
  return posts;
}

std::optional<int32_t> IndexedMarket::wish(const Post& post) const {
  const std::span<const int32_t> names = listings_.choices[post.worker];
  const auto found = std::ranges::find(
      names, listings_.has_contracts() ? post.contract.value() : post.firm.value());
  if (found == names.end()) return std::nullopt;
  return static_cast<int32_t>(found - names.begin());
}

std::string IndexedMarket::Path(EntryIndex entry) const {
  const FirmIndex employer = firm(entry);
  const int32_t place = listings_.listed_places.empty()
                            ? entry.value() - entries(employer)[0].value()
                            : listings_.listed_places[entry];
  return absl::StrCat("market.firms[", employer.value(), "].ranking[", place, "]");
}

std::string IndexedMarket::Describe(EntryIndex entry) const { return Describe(posts(entry)); }

std::string IndexedMarket::Describe(const std::vector<Post>& posts) const {
  const auto name = [&](int32_t k) {
    return listings_.has_contracts() ? id(posts[k].contract) : id(posts[k].worker);
  };
  return absl::StrCat(Describe(posts[0].firm), " with ", QuoteSet(std::ssize(posts), name));
}

std::string IndexedMarket::Describe(Agent agent) const {
  const auto quoted_id = [this](auto index) { return Quote(id(index)); };
  return absl::StrCat(std::holds_alternative<FirmIndex>(agent) ? "firm " : "worker ",
                      std::visit(quoted_id, agent));
}

std::string IndexedMarket::WhyIgnored(EntryIndex entry) const {
  for (const Post& post : posts(entry)) {
    if (!wish(post)) return Describe(post.worker) + " does not accept it";
  }
  return absl::StrCat("it does not fit the quota of ", market_.seats(firm(entry)));
}

}  // namespace concave::api
