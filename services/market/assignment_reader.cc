#include "services/market/assignment_reader.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace concave::api {

std::string ItemPath::ToString() const { return absl::StrCat(list, "[", index, "]", rest); }

AssignmentReader::AssignmentReader(const IndexedMarket& indexed, Inspection& inspection)
    : indexed_(indexed),
      listings_(indexed.listings()),
      inspection_(inspection),
      table_(listings_),
      latest_(listings_.worker_ids.size()) {
  for (const FirmIndex firm : listings_.firms()) {
    for (const EntryIndex entry : listings_.ranking(firm)) {
      if (!inspection_.Proceed()) return;
      table_.Add(firm, entry);
    }
  }
}

std::optional<EntryIndex> AssignmentReader::Read(const v1::Assignment& assignment,
                                                 const ItemPath& path) {
  ++count_;
  firm_ = FirmIndex(listings_.firm_ids.Find(assignment.firm()));
  if (!firm_.exists()) {
    inspection_.RejectUnknown(path.ToString() + ".firm", "the assignment names", assignment.firm(),
                              listings_.firm_ids);
    return std::nullopt;
  }
  const bool has_contracts = listings_.has_contracts();
  if (!has_contracts && !assignment.contracts().empty()) {
    inspection_.Reject(path.ToString() + ".contracts",
                       absl::StrCat("the assignment of ", indexed_.Describe(firm_),
                                    " names contracts, but the market has none"));
    return std::nullopt;
  }
  const auto& ids = has_contracts ? assignment.contracts() : assignment.workers();
  const IdTable& table = has_contracts ? listings_.contract_ids : listings_.worker_ids;
  if (ids.empty()) {
    inspection_.Reject(
        absl::StrCat(path.ToString(), ".", table.kind(), "s"),
        absl::StrCat("the assignment of ", indexed_.Describe(firm_), " names no ", table.kind()));
    return std::nullopt;
  }
  if (!Resolve(ids, table, path, names_) || !CheckPosts(path) ||
      (has_contracts && !CheckWorkersOfContracts(assignment, path))) {
    return std::nullopt;
  }
  return table_.Find(firm_, names_);
}

void AssignmentReader::Prefetch(const v1::Assignment& assignment) const {
  for (const std::string& id : assignment.workers()) listings_.worker_ids.Prefetch(id);
  for (const std::string& id : assignment.contracts()) listings_.contract_ids.Prefetch(id);
}

std::string AssignmentReader::Describe() const {
  std::vector<Post> posts;
  posts.reserve(names_.size());
  for (const int32_t name : names_) posts.push_back(listings_.post(firm_, name));
  return indexed_.Describe(posts);
}

bool AssignmentReader::Resolve(const google::protobuf::RepeatedPtrField<std::string>& ids,
                               const IdTable& table, const ItemPath& path,
                               std::vector<int32_t>& numbers) {
  numbers.clear();
  for (int32_t k = 0; k < ids.size() && inspection_.Proceed(); ++k) {
    if (const int32_t number = table.Find(ids[k]); number != IdTable::kUnknown) {
      numbers.push_back(number);
    } else {
      inspection_.RejectUnknown(absl::StrCat(path.ToString(), ".", table.kind(), "s[", k, "]"),
                                "the assignment names", ids[k], table);
    }
  }
  return std::ssize(numbers) == ids.size();
}

bool AssignmentReader::CheckPosts(const ItemPath& path) {
  for (size_t k = 0; k < names_.size(); ++k) {
    const Post post = listings_.post(firm_, names_[k]);
    if (post.firm == firm_ && std::exchange(latest_[post.worker], count_) != count_) continue;
    inspection_.Reject(
        absl::StrCat(path.ToString(), listings_.has_contracts() ? ".contracts[" : ".workers[", k,
                     "]"),
        absl::StrCat("the assignment of ", indexed_.Describe(firm_), " holds ",
                     post.firm == firm_
                         ? indexed_.Describe(post.worker) + " twice"
                         : "another firm's contract: " + indexed_.Describe(std::vector{post})));
    return false;
  }
  return true;
}

bool AssignmentReader::CheckWorkersOfContracts(const v1::Assignment& assignment,
                                               const ItemPath& path) {
  if (assignment.workers().empty()) return true;
  if (!Resolve(assignment.workers(), listings_.worker_ids, path, workers_)) return false;
  const auto take_signer = [this](int32_t worker) {
    return std::exchange(latest_[WorkerIndex(worker)], 0) == count_;
  };
  if (workers_.size() == names_.size() && std::ranges::all_of(workers_, take_signer)) return true;
  inspection_.Reject(path.ToString() + ".workers",
                     "these are not the workers who sign the contracts of " + Describe());
  return false;
}

}  // namespace concave::api
