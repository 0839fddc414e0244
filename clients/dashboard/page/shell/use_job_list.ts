import type { Job } from "concave-client";
import { useEffect, useState } from "react";
import { connect, type Clients } from "../api/clients.js";
import { attempt, isTransient, type Problem } from "../api/problem.js";

const POLL_INTERVAL_MS = 1000;
const JOBS_PER_PAGE = 50;

interface Listing {
  /** Absent until the server first answers. After a failure, the last that it gave. */
  jobs?: Job[];
  hasMore?: boolean;
  problem?: Problem;
}

export interface JobList extends Listing {
  showMore: () => void;
}

/** The newest jobs, kept fresh while the page is in view, and read again when `cue` changes. */
export function useJobList(token: string, cue: unknown): JobList {
  const [pages, setPages] = useState(1);
  const [listing, setListing] = useState<Listing>({});

  useEffect(() => {
    const { jobs } = connect(token);
    const polling = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    async function poll(): Promise<void> {
      if (!document.hidden) {
        const { value, problem } = await attempt(() => listJobs(jobs, pages, polling.signal));
        if (polling.signal.aborted) return;
        setListing((earlier) => value ?? { ...earlier, problem });
        if (problem && !isTransient(problem)) return;
      }
      timer = setTimeout(() => void poll(), POLL_INTERVAL_MS);
    }
    void poll();
    return () => {
      polling.abort();
      clearTimeout(timer);
    };
  }, [token, pages, cue]);

  return { ...listing, showMore: () => setPages(pages + 1) };
}

async function listJobs(
  client: Clients["jobs"],
  pages: number,
  signal: AbortSignal,
): Promise<Listing> {
  const jobs: Job[] = [];
  let pageToken = "";
  do {
    const page = await client.listJobs({ pageSize: JOBS_PER_PAGE, pageToken }, { signal });
    jobs.push(...page.jobs);
    pageToken = page.nextPageToken;
  } while (pageToken && jobs.length < pages * JOBS_PER_PAGE);
  return { jobs, hasMore: pageToken !== "" };
}
