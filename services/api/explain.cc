// Explain: the options that a worker or a firm prefers to what it holds, and what bars each.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "concave/v1/explain.pb.h"
#include "services/api/active_call.h"
#include "services/api/api.h"
#include "services/market/bad_request.h"
#include "services/market/quote.h"
#include "services/market/read.h"
#include "services/market/write.h"
#include "solver/explain/hindrance.h"

namespace concave::api {
namespace {

// Many options can lose to the same large holdings, so `preferred` is bounded: for each option, and
// in the workers that all options name together.
constexpr size_t kMaxPreferred = 10;
constexpr int64_t kMaxPreferredWorkers = 100'000;

std::string Count(int64_t count, const char* one, const char* many) {
  return absl::StrCat(count, " ", count == 1 ? one : many);
}

// A clause starts with a word of ours, never with an id.
std::string Sentence(std::string clause) {
  clause[0] = absl::ascii_toupper(clause[0]);
  return clause + ".";
}

class Explainer {
 public:
  Explainer(const IndexedMarket& indexed, const Matching& matching, Inspection& inspection,
            v1::ExplainResponse& response)
      : indexed_(indexed),
        market_(indexed.market()),
        holdings_(market_, matching),
        inspection_(inspection),
        response_(response) {}

  void ExplainTo(WorkerIndex worker) {
    std::vector<Post> choices = indexed_.choices(worker);
    const int64_t listed = std::ssize(choices);
    const std::optional<int32_t> wish = holdings_.wish(worker);
    choices.resize(wish.value_or(listed));
    const EntriesByPost entries = FindEntries(worker, choices);
    for (const Post& choice : choices) {
      if (!inspection_.Proceed()) return;
      const auto found = entries.find(KeyOf(choice));
      if (found == entries.end()) {
        AddUnranked(choice);
      } else {
        for (const EntryIndex entry : found->second) AddEntry(entry);
      }
    }

    Write(indexed_, holdings_.of(worker), *response_.mutable_held());
    const std::string name = indexed_.Describe(worker);
    if (wish) {
      Summarize(absl::StrCat(name, " has her choice ", *wish + 1, " of ", listed, ": ",
                             indexed_.Describe(holdings_.of(worker)[0])));
    } else {
      Summarize(
          absl::StrCat(name, " is unmatched, and lists ", Count(listed, "choice", "choices")));
    }
  }

  // A full firm prefers only entries above its worst; one with a free seat would like any other.
  void ExplainTo(FirmIndex firm) {
    const std::span<const AssignmentIndex> held = holdings_.of(firm);
    const int32_t free = holdings_.free_seats(firm);
    for (const EntryIndex entry : indexed_.entries(firm)) {
      if (free == 0 && !held.empty() && entry == indexed_.entry(held.back())) break;
      if (!std::ranges::binary_search(held, indexed_.assignment(entry))) AddEntry(entry);
    }

    Write(indexed_, held, *response_.mutable_held());
    const std::string name = indexed_.Describe(firm);
    const int32_t ranked = indexed_.entries(firm).size();
    if (const std::optional<int32_t> quota = market_.quota(firm)) {
      Summarize(
          absl::StrCat(name, " fills ", *quota - free, " of ", Count(*quota, "seat", "seats")));
    } else if (held.empty()) {
      Summarize(absl::StrCat(name, " is empty, and ranks ", Count(ranked, "entry", "entries")));
    } else {
      Summarize(absl::StrCat(name, " has its choice ", response_.options_size() + 1, " of ", ranked,
                             ": ", SetName(held[0])));
    }
  }

 private:
  // With its worker, this tells a post.
  using PostKey = std::pair<FirmIndex, ContractIndex>;
  using EntriesByPost = absl::flat_hash_map<PostKey, std::vector<EntryIndex>>;
  static PostKey KeyOf(const Post& post) { return {post.firm, post.contract}; }

  // The entries that have the worker, at the firms of `choices`; the ignored ones too.
  EntriesByPost FindEntries(WorkerIndex worker, const std::vector<Post>& choices) {
    EntriesByPost entries;
    absl::flat_hash_set<FirmIndex> firms;
    for (const Post& choice : choices) {
      if (!firms.insert(choice.firm).second) continue;
      for (const EntryIndex entry : indexed_.entries(choice.firm)) {
        const std::vector<Post> posts = indexed_.posts(entry);
        if (!inspection_.Proceed(std::ssize(posts))) return entries;
        const auto hers = std::ranges::find(posts, worker, &Post::worker);
        if (hers != posts.end()) entries[KeyOf(*hers)].push_back(entry);
      }
    }
    return entries;
  }

  void AddUnranked(const Post& choice) {
    v1::MissedOption& option = *response_.add_options();
    Write(indexed_, std::span(&choice, 1), *option.mutable_assignment());
    option.set_obstacle(v1::OBSTACLE_NOT_RANKED);
    option.set_message(Sentence(absl::StrCat(
        indexed_.Describe(choice.firm), " does not rank ",
        choice.contract.exists() ? ContractName(choice) : indexed_.Describe(choice.worker))));
  }

  void AddEntry(EntryIndex entry) {
    if (!inspection_.Proceed(10)) return;
    const std::vector<Post> posts = indexed_.posts(entry);
    v1::MissedOption& option = *response_.add_options();
    Write(indexed_, posts, *option.mutable_assignment());
    const AssignmentIndex assignment = indexed_.assignment(entry);
    const std::string why =
        assignment.exists() ? ExplainHindrance(assignment, option) : ExplainIgnored(posts, option);
    option.set_message(Sentence(absl::StrCat(indexed_.Describe(posts), ": ", why)));
  }

  std::string ExplainIgnored(const std::vector<Post>& posts, v1::MissedOption& option) {
    const FirmIndex firm = posts[0].firm;
    const std::optional<int32_t> quota = market_.quota(firm);
    if (quota && std::ssize(posts) > *quota) {
      option.set_obstacle(v1::OBSTACLE_OVER_QUOTA);
      if (quota == 0) return "the firm has no seats";
      return absl::StrCat("this group needs ", posts.size(), " seats, and the firm has only ",
                          *quota);
    }
    const Post& declined = *std::ranges::find_if(posts, [&](const Post& p) { return !Accepts(p); });
    option.set_obstacle(v1::OBSTACLE_WORKER_DECLINES);
    option.set_worker(std::string(indexed_.id(declined.worker)));
    return absl::StrCat(Needs(posts.size(), declined.worker), " does not list ",
                        declined.contract.exists() ? ContractName(declined) : "the firm");
  }

  std::string ExplainHindrance(AssignmentIndex assignment, v1::MissedOption& option) {
    const Hindrance hindrance = holdings_.FindHindrance(assignment);
    WritePreferred(hindrance.preferred, option);
    const size_t size = market_.members(assignment).size();
    switch (hindrance.kind) {
      case Hindrance::Kind::kNone:
        break;
      case Hindrance::Kind::kFirmPrefers:
        option.set_obstacle(v1::OBSTACLE_FIRM_PREFERS);
        return absl::StrCat("the firm prefers ", SetName(hindrance.preferred[0]),
                            ", which it holds");
      case Hindrance::Kind::kSharesWorker:
        option.set_obstacle(v1::OBSTACLE_FIRM_PREFERS);
        return absl::StrCat("the firm already has ", indexed_.Describe(hindrance.worker), " in ",
                            SetName(hindrance.preferred[0]), ", which it ranks higher");
      case Hindrance::Kind::kFirmFull:
        option.set_obstacle(v1::OBSTACLE_FIRM_FULL);
        if (hindrance.free_seats == 0) {
          return absl::StrCat("the firm is full with workers it ranks higher, down to ",
                              SetName(hindrance.preferred.back()));
        }
        return absl::StrCat("this group needs ", size,
                            " seats, and the workers that the firm ranks higher leave ",
                            hindrance.free_seats);
      case Hindrance::Kind::kWorkerPrefers:
        option.set_obstacle(v1::OBSTACLE_WORKER_PREFERS);
        option.set_worker(std::string(indexed_.id(hindrance.worker)));
        return absl::StrCat(Needs(size, hindrance.worker), " prefers ", JobName(hindrance.worker));
    }
    option.set_obstacle(v1::OBSTACLE_NONE);
    ++blocks_;
    return "nothing is in the way, so this entry blocks the matching";
  }

  // Keeps the lowest ranked, which show where the firm draws the line.
  void WritePreferred(std::span<const AssignmentIndex> preferred, v1::MissedOption& option) {
    if (preferred_workers_ >= kMaxPreferredWorkers) return;
    preferred = preferred.last(std::min(preferred.size(), kMaxPreferred));
    for (const AssignmentIndex held : preferred) {
      preferred_workers_ += std::ssize(market_.members(held));
    }
    Write(indexed_, preferred, *option.mutable_preferred());
  }

  void Summarize(std::string summary) {
    if (blocks_ > 0) {
      absl::StrAppend(&summary, "; the matching is not stable, as ",
                      Count(blocks_, "option blocks", "options block"), " it");
    }
    if (indexed_.listings().has_ties) summary += "; preferences are those after ties were broken";
    response_.set_summary(Sentence(std::move(summary)));
  }

  // Remembered, since each look goes through her list.
  bool Accepts(const Post& post) {
    const auto [at, is_new] = accepted_.try_emplace({post.worker, KeyOf(post)});
    if (is_new) {
      inspection_.Proceed(std::ssize(indexed_.listings().choices[post.worker]));
      at->second = indexed_.wish(post).has_value();
    }
    return at->second;
  }

  std::string Needs(size_t team_size, WorkerIndex worker) const {
    if (team_size == 1) return indexed_.Describe(worker);
    return absl::StrCat("this team needs ", indexed_.Describe(worker), ", who");
  }

  std::string ContractName(const Post& post) const {
    return "contract " + Quote(indexed_.id(post.contract));
  }

  std::string JobName(WorkerIndex worker) const {
    const Listings& listings = indexed_.listings();
    const Post job = listings.post(worker, listings.choices[worker][*holdings_.wish(worker)]);
    const std::string firm = indexed_.Describe(job.firm);
    return job.contract.exists() ? absl::StrCat(ContractName(job), " with ", firm) : firm;
  }

  std::string SetName(AssignmentIndex assignment) const {
    const Listings& listings = indexed_.listings();
    const std::span<const int32_t> names = listings.entries[indexed_.entry(assignment)];
    const IdTable& ids = listings.has_contracts() ? listings.contract_ids : listings.worker_ids;
    return QuoteSet(std::ssize(names), [&](int32_t k) { return ids.ids()[names[k]]; });
  }

  const IndexedMarket& indexed_;
  const Market& market_;
  const Holdings holdings_;
  Inspection& inspection_;
  v1::ExplainResponse& response_;
  absl::flat_hash_map<std::pair<WorkerIndex, PostKey>, bool> accepted_;
  int64_t preferred_workers_ = 0;
  int64_t blocks_ = 0;
};

Agent ReadSubject(const v1::ExplainRequest& request, const Listings& listings,
                  Inspection& inspection) {
  const auto find = [&](const IdTable& table, const std::string& id) {
    const int32_t number = table.Find(id);
    if (number == IdTable::kUnknown) {
      inspection.RejectUnknown(table.kind(), "the request names", id, table);
    }
    return number;
  };
  if (request.has_worker()) return WorkerIndex(find(listings.worker_ids, request.worker()));
  if (request.has_firm()) return FirmIndex(find(listings.firm_ids, request.firm()));
  inspection.Reject("subject", "a worker or a firm is required");
  return {};
}

}  // namespace

absl::Status Explain(const v1::ExplainRequest& request, const Call& call,
                     v1::ExplainResponse& response) {
  ActiveCall active(call);
  response.Clear();
  const absl::StatusOr<IndexedMarket> indexed = active.ReadMarket(request);
  if (!indexed.ok()) return indexed.status();
  Inspection& inspection = active.inspection();
  const Agent subject = ReadSubject(request, indexed->listings(), inspection);
  const Proposed<Matching> matching = ReadMatching(request.matching(), *indexed, inspection);
  if (!inspection.ok()) return inspection.status();
  if (!matching.faults.empty()) return BadRequest(matching.faults);

  Explainer explainer(*indexed, matching.outcome, inspection, response);
  std::visit([&](auto agent) { explainer.ExplainTo(agent); }, subject);
  return inspection.status();
}

}  // namespace concave::api
