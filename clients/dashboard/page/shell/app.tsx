import { Code } from "@connectrpc/connect";
import { useRef, useState, type ReactNode } from "react";
import { isTransient } from "../api/problem.js";
import { JobPage } from "../job/job_page.js";
import { ProblemNote } from "../parts/states.js";
import { StartPage } from "../start/start_page.js";
import { useRoute } from "./route.js";
import { Sidebar } from "./sidebar.js";
import { SignIn } from "./sign_in.js";
import { useJobList } from "./use_job_list.js";

export function App(): ReactNode {
  const [token, setToken] = useState(() => sessionStorage.getItem("token") ?? "");
  function changeToken(token: string): void {
    sessionStorage.setItem("token", token);
    setToken(token);
  }
  // The key drops all that was read with another token.
  return <Dashboard key={token} token={token} onToken={changeToken} />;
}

function Dashboard({
  token,
  onToken,
}: {
  token: string;
  onToken: (token: string) => void;
}): ReactNode {
  const { job, tab } = useRoute();
  const list = useJobList(token, job);
  const main = useRef<HTMLElement>(null);
  const { problem } = list;
  const signOut = token ? () => onToken("") : undefined;

  if (problem?.code === Code.Unauthenticated) {
    return <SignIn wasRefused={token !== ""} onToken={onToken} />;
  }
  return (
    <div className="shell">
      <button className="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Sidebar list={list} openJob={job} onSignOut={signOut} />
      <main ref={main} tabIndex={-1}>
        {problem && (
          <ProblemNote
            title={
              isTransient(problem)
                ? "No connection to the server. Trying again…"
                : "The server refused to list jobs"
            }
            problem={problem}
          />
        )}
        {job ? (
          <JobPage
            key={job}
            token={token}
            id={job}
            tab={tab}
            listed={list.jobs?.find(({ id }) => id === job)}
          />
        ) : (
          <StartPage token={token} />
        )}
      </main>
    </div>
  );
}
