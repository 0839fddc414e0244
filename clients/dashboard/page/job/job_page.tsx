import { Code } from "@connectrpc/connect";
import { JobState, type Job } from "concave-client";
import type { ReactNode } from "react";

import { isTransient } from "../api/problem.js";
import { jobName } from "../parts/job_status.js";
import { Empty, Loading, ProblemNote } from "../parts/states.js";
import { linkTo } from "../shell/route.js";
import { JobHeader } from "./job_header.js";
import { ProgressView } from "./progress_view.js";
import { ResultView } from "./result_view.js";
import { ScheduleView } from "./schedule_view.js";
import { StepsView } from "./steps_view.js";
import { usePace } from "./use_pace.js";
import { useSession } from "./use_session.js";

interface Props {
  token: string;
  id: string;
  tab?: string;
  /** The job as last listed. The stream sends it only when its state changes. */
  listed?: Job;
}

const reload = (): void => location.reload();

export function JobPage({ token, id, tab, listed }: Props): ReactNode {
  const { link, job, snapshot, ending } = useSession(token, id, listed);
  const pace = usePace(listed);
  const { problem } = snapshot;

  if (problem?.code === Code.NotFound) {
    return (
      <Empty title="There is no such job">
        <p>It may have been deleted, or have expired.</p>
      </Empty>
    );
  }
  if (!job || !link) {
    if (!problem) return <Loading>Loading the job…</Loading>;
    return <ProblemNote title="Could not open the job" problem={problem} onRetry={reload} />;
  }

  const name = jobName(job);
  const { summary, replay } = ending?.value ?? {};
  const views = new Map<string, ReactNode>();
  if (summary) views.set("Result", <ResultView link={link} summary={summary} name={name} />);
  if (replay)
    views.set("Steps", <StepsView link={link} replay={replay} summary={summary} name={name} />);
  if (summary) views.set("Schedule", <ScheduleView link={link} schedule={summary.schedule} />);
  views.set("Progress", <ProgressView job={job} snapshot={snapshot} pace={pace} />);
  const open =
    [...views.keys()].find((title) => title.toLowerCase() === tab) ??
    (summary ? "Result" : "Progress");

  const isLoading = job.state === JobState.SUCCEEDED && !ending;
  // The charts stay up while the result loads, but do not flash by on the way to it.
  const showsView = !isLoading || tab === "progress" || pace.length > 0;

  return (
    <div className="stack">
      <JobHeader token={token} job={job} />
      {job.state === JobState.FAILED && (
        <ProblemNote title="The job failed" problem={{ message: job.failure }} />
      )}
      {problem && !isTransient(problem) && (
        <ProblemNote title="Could not follow the job" problem={problem} onRetry={reload} />
      )}
      {problem && isTransient(problem) && (
        <Loading>Reconnecting, to go on where the stream broke off…</Loading>
      )}
      {ending?.problem && (
        <ProblemNote title="Could not load the result" problem={ending.problem} onRetry={reload} />
      )}
      <nav className="tabs" aria-label="Views">
        {[...views.keys()].map((title) => (
          <a
            key={title}
            href={linkTo({ job: id, tab: title.toLowerCase() })}
            aria-current={title === open && showsView && "page"}
          >
            {title}
          </a>
        ))}
        {isLoading && <Loading>Loading the result…</Loading>}
      </nav>
      {showsView && views.get(open)}
    </div>
  );
}
