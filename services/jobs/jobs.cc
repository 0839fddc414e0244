#include "services/jobs/jobs.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "concave/v1/job_service.pb.h"
#include "services/jobs/feed.h"
#include "services/jobs/keeper.h"
#include "services/jobs/runner.h"
#include "services/jobs/store/catalog.h"
#include "services/jobs/store/queue.h"
#include "services/jobs/store/storage.h"
#include "services/jobs/stored_field.h"
#include "services/jobs/watcher.h"
#include "services/market/bad_request.h"

namespace concave::jobs {
namespace {

constexpr size_t kMaxRequestIdBytes = 256;
constexpr size_t kMaxDisplayNameBytes = 1024;
constexpr int kDefaultPageSize = 50;
constexpr int kMaxPageSize = 1000;

absl::Status Reject(const char* field, std::string description) {
  return api::BadRequest({{field, std::move(description)}});
}

absl::Status CheckLength(const char* field, const std::string& text, size_t max_bytes) {
  if (text.size() <= max_bytes) return absl::OkStatus();
  return Reject(field, absl::StrCat("it has ", text.size(), " bytes, and may have ", max_bytes));
}

absl::Status NoId() { return Reject("id", "the job's id is missing"); }

}  // namespace

absl::StatusOr<std::unique_ptr<Jobs>> Jobs::Open(Options options) {
  absl::StatusOr<std::unique_ptr<Storage>> storage =
      Storage::Open(options.store, options.store_timeout);
  if (!storage.ok()) return storage.status();
  std::unique_ptr<Jobs> jobs(new Jobs(std::move(options), *std::move(storage)));
  if (absl::Status status = jobs->Start(); !status.ok()) return status;
  return jobs;
}

Jobs::Jobs(Options options, std::unique_ptr<Storage> storage)
    : options_(std::move(options)),
      storage_(std::move(storage)),
      catalog_(std::make_unique<Catalog>(*storage_)),
      queue_(std::make_unique<Queue>(
          *storage_, Queue::Policy{options_.lease, options_.max_attempts, options_.only_job})),
      feeds_(std::make_unique<Feeds>()) {}

absl::Status Jobs::Start() {
  const bool solves = options_.threads > 0;
  if (absl::Status status = solves ? queue_->Join() : absl::OkStatus(); !status.ok()) return status;
  runner_ = std::make_unique<Runner>(options_, *catalog_, *queue_, *feeds_);
  if (solves) keeper_ = std::make_unique<Keeper>(options_, *storage_, *catalog_, *queue_, *runner_);
  return absl::OkStatus();
}

Jobs::~Jobs() {
  // Before the keeper goes, which renews the leases until then.
  if (runner_ != nullptr) runner_->Stop();
}

void Jobs::BeginDrain() { runner_->BeginDrain(); }

bool Jobs::WaitForJobs(absl::Duration timeout) { return runner_->WaitUntilIdle(timeout); }

const std::string& Jobs::store_name() const { return storage_->database().name(); }

absl::Status Jobs::Create(const Caller& caller, const v1::CreateJobRequest& request,
                          v1::CreateJobResponse& response) {
  absl::Status status = CheckLength("request_id", request.request_id(), kMaxRequestIdBytes);
  status.Update(CheckLength("display_name", request.display_name(), kMaxDisplayNameBytes));
  api::Call call = options_.limits;
  call.is_cancelled = caller.is_cancelled;
  if (status.ok()) status = api::Validate(request.request(), request.trace(), call);
  if (!status.ok()) return status;

  absl::StatusOr<Catalog::Change> change =
      catalog_->Create(caller.tenant, request, options_.max_queued);
  if (!change.ok()) return change.status();
  if (change->happened) {
    options_.hooks.job_changed("accepted", change->job.id(), caller.tenant);
    runner_->Nudge();
  }
  *response.mutable_job() = std::move(change->job);
  return absl::OkStatus();
}

absl::Status Jobs::Get(const Caller& caller, const v1::GetJobRequest& request,
                       v1::GetJobResponse& response) {
  if (request.id().empty()) return NoId();
  absl::StatusOr<Record> record = catalog_->Get(caller.tenant, request.id());
  if (!record.ok()) return record.status();
  *response.mutable_job() = std::move(record->job);
  if (request.include_request()) {
    absl::Status status =
        SetStoredField(catalog_->ReadEncodedRequest(request.id()), caller.leave_encoded,
                       v1::GetJobResponse::kRequestFieldNumber, response);
    if (!status.ok()) return status;
  }
  if (request.include_result() && response.job().state() == v1::JOB_STATE_SUCCEEDED) {
    return SetStoredField(catalog_->ReadEncodedResult(request.id()), caller.leave_encoded,
                          v1::GetJobResponse::kResultFieldNumber, response);
  }
  return absl::OkStatus();
}

absl::Status Jobs::List(const Caller& caller, const v1::ListJobsRequest& request,
                        v1::ListJobsResponse& response) {
  if (request.page_size() < 0) return Reject("page_size", "it must not be negative");
  const int size =
      request.page_size() == 0 ? kDefaultPageSize : std::min(request.page_size(), kMaxPageSize);
  int64_t before = std::numeric_limits<int64_t>::max();
  if (!request.page_token().empty() &&
      (!absl::SimpleAtoi(request.page_token(), &before) || before < 1)) {
    return Reject("page_token", "it is not the next_page_token of a page");
  }
  absl::StatusOr<std::vector<Record>> records = catalog_->List(caller.tenant, before, size + 1);
  if (!records.ok()) return records.status();
  if (std::ssize(*records) > size) {
    records->pop_back();
    response.set_next_page_token(absl::StrCat(records->back().ordinal));
  }
  for (Record& record : *records) *response.add_jobs() = std::move(record.job);
  return absl::OkStatus();
}

absl::Status Jobs::Watch(const Caller& caller, const v1::WatchJobRequest& request,
                         const api::Writer<v1::WatchJobResponse>& write) {
  if (request.id().empty()) return NoId();
  if (request.after_sequence() < 0) return Reject("after_sequence", "it must not be negative");
  const std::shared_ptr<Feed> feed = feeds_->Of(request.id());
  const std::function<bool()> is_draining = [this] { return runner_->draining(); };
  return Watcher(*catalog_, *feed,
                 {caller.tenant, request, write, caller.is_cancelled, is_draining,
                  caller.await_room, caller.leave_encoded})
      .Run();
}

absl::Status Jobs::Cancel(const Caller& caller, const v1::CancelJobRequest& request,
                          v1::CancelJobResponse& response) {
  if (request.id().empty()) return NoId();
  absl::StatusOr<Catalog::Change> change = catalog_->Cancel(caller.tenant, request.id());
  if (!change.ok()) return change.status();
  if (change->happened) {
    options_.hooks.job_changed("cancelled", request.id(), caller.tenant);
    Interrupt(request.id());
  }
  *response.mutable_job() = std::move(change->job);
  return absl::OkStatus();
}

absl::Status Jobs::Delete(const Caller& caller, const v1::DeleteJobRequest& request,
                          v1::DeleteJobResponse& /*response*/) {
  if (request.id().empty()) return NoId();
  absl::Status status = catalog_->Delete(caller.tenant, request.id());
  if (status.ok()) {
    options_.hooks.job_changed("deleted", request.id(), caller.tenant);
    Interrupt(request.id());
  }
  return status;
}

void Jobs::Interrupt(const std::string& id) {
  runner_->Abandon(id);
  feeds_->Of(id)->Touch();
}

}  // namespace concave::jobs
