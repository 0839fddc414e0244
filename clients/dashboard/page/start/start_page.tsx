import { useEffect, useRef, useState, type ReactNode } from "react";
import { startBackground } from "../api/background.js";
import type { Problem } from "../api/problem.js";
import { Id } from "../parts/names.js";
import { Loading, ProblemNote } from "../parts/states.js";
import { goTo } from "../shell/route.js";
import type { Choices } from "../upload/submit.js";
import { EXAMPLES } from "./examples.js";
import { UploadForm } from "./upload_form.js";

export function StartPage({ token }: { token: string }): ReactNode {
  const [submission, setSubmission] = useState<{ name: string; problem?: Problem }>();
  const isBusy = submission !== undefined && !submission.problem;
  const page = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (submission)
      page.current?.querySelector(".note, .loading")?.scrollIntoView({ block: "nearest" });
  }, [submission]);

  async function submit(file: File, choices: Choices, tab?: string): Promise<void> {
    setSubmission({ name: file.name });
    const { remote, failure, stop } = startBackground();
    const { value: job, problem } = await Promise.race([
      remote.submitFile(token, file, choices),
      failure,
    ]);
    stop();
    if (problem) setSubmission({ name: file.name, problem });
    // A user who went elsewhere meanwhile finds the job in the list.
    else if (page.current) goTo({ job, tab });
  }

  return (
    <div className="stack" ref={page}>
      <title>Concave</title>
      <header className="welcome">
        <h1>Find a stable matching</h1>
        <p>
          Give Concave a market of firms and workers. It finds a matching that no firm and its
          workers would rather leave, or proves that there is none.
        </p>
      </header>
      <UploadForm isBusy={isBusy} onSubmit={(file, choices) => void submit(file, choices)} />
      {isBusy && <Loading>Reading and checking the market…</Loading>}
      {submission?.problem && (
        <ProblemNote
          title={
            <>
              <Id>{submission.name}</Id> was not accepted
            </>
          }
          problem={submission.problem}
        />
      )}
      <h2 className="section-title">Or try an example</h2>
      <div className="examples">
        {EXAMPLES.map(({ name, source, description, request, choices, tab }) => (
          <button
            key={name}
            className="card example"
            disabled={isBusy}
            onClick={() => void submit(new File([JSON.stringify(request)], name), choices, tab)}
          >
            <small>{source}</small> <strong>{name}</strong>{" "}
            <span className="muted">{description}</span>
          </button>
        ))}
      </div>
    </div>
  );
}
