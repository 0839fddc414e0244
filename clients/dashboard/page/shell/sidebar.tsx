import { timestampDate } from "@bufbuild/protobuf/wkt";
import { JobState, type Job } from "concave-client";
import type { ReactNode } from "react";
import { describeSize, jobName, JobStatus } from "../parts/job_status.js";
import { Id } from "../parts/names.js";
import { Loading } from "../parts/states.js";
import { linkTo } from "./route.js";
import { ThemePicker } from "./theme_picker.js";
import type { JobList } from "./use_job_list.js";

interface Props {
  list: JobList;
  openJob?: string;
  onSignOut?: () => void;
}

export function Sidebar({ list, openJob, onSignOut }: Props): ReactNode {
  const { jobs, hasMore, problem, showMore } = list;
  return (
    <aside className="sidebar">
      <header className="spread">
        <span className="brand">
          <img src="/icon.svg" alt="" width="26" height="26" />
          Concave
        </span>
        <a className="button primary" href={linkTo({})}>
          New job
        </a>
      </header>
      <nav aria-label="Jobs">
        <h2>Jobs</h2>
        {!jobs &&
          (problem ? <p className="muted">Not available.</p> : <Loading>Loading jobs…</Loading>)}
        {jobs?.length === 0 && (
          <p className="muted">
            No jobs yet. Start one here, or with <code>concave submit</code>.
          </p>
        )}
        <ul>
          {jobs?.map((job) => (
            <JobLink key={job.id} job={job} isOpen={job.id === openJob} />
          ))}
        </ul>
        {hasMore && (
          <button className="quiet" onClick={showMore}>
            Show older jobs
          </button>
        )}
      </nav>
      <footer className="spread">
        <ThemePicker />
        {onSignOut && (
          <button className="quiet" onClick={onSignOut}>
            Sign out
          </button>
        )}
      </footer>
    </aside>
  );
}

function JobLink({ job, isOpen }: { job: Job; isOpen: boolean }): ReactNode {
  return (
    <li>
      <a className="job-link" href={linkTo({ job: job.id })} aria-current={isOpen && "page"}>
        <Id>{jobName(job)}</Id>
        <small>{describeSize(job)}</small>
        <span className="spread">
          <JobStatus job={job} />
          {job.createTime && <small>{describeMoment(timestampDate(job.createTime))}</small>}
        </span>
        {job.state === JobState.RUNNING && <progress value={job.progress} aria-label="Progress" />}
      </a>
    </li>
  );
}

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const calendar = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

function describeMoment(moment: Date): string {
  return (moment.toDateString() === new Date().toDateString() ? clock : calendar).format(moment);
}
