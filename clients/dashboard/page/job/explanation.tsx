import { Obstacle, type ExplainResponse } from "concave-client";
import { useCallback, type ReactNode } from "react";
import type { Attempt } from "../api/problem.js";
import { Dialog } from "../parts/dialog.js";
import { Id } from "../parts/names.js";
import { Loading, ProblemNote } from "../parts/states.js";
import { useLoaded } from "../parts/use_loaded.js";
import { visible } from "../parts/wording.js";
import type { Link } from "./use_session.js";

const OBSTACLE_NAMES: Partial<Record<Obstacle, string>> = {
  [Obstacle.NONE]: "Blocks the matching",
  [Obstacle.NOT_RANKED]: "Not ranked",
  [Obstacle.WORKER_DECLINES]: "A worker declines",
  [Obstacle.WORKER_PREFERS]: "A worker has better",
  [Obstacle.FIRM_PREFERS]: "The firm has better",
  [Obstacle.FIRM_FULL]: "Too few seats left",
  [Obstacle.OVER_QUOTA]: "Over the quota",
};

interface Props {
  link: Link;
  worker: string;
  onClose: () => void;
}

export function Explanation({ link, worker, onClose }: Props): ReactNode {
  const { value, problem } =
    useLoaded<Attempt<ExplainResponse>>(
      useCallback(() => link.session.explain(worker), [link, worker]),
    ) ?? {};
  return (
    <Dialog title={<Id>{worker}</Id>} className="drawer" onClose={onClose}>
      {!value && !problem && <Loading>Asking the server…</Loading>}
      {problem && <ProblemNote title="Could not explain" problem={problem} />}
      {value && <p className="lede">{visible(value.summary)}</p>}
      {value && value.options.length > 0 && (
        <>
          <h3>Why not something better?</h3>
          <ol className="missed">
            {value.options.map(({ assignment, obstacle, message }, index) => (
              <li key={index}>
                <p className="spread">
                  {assignment && <Id>{assignment.firm}</Id>}
                  <span className={`status ${obstacle === Obstacle.NONE ? "bad" : "idle"}`}>
                    {OBSTACLE_NAMES[obstacle] ?? "Out of reach"}
                  </span>
                </p>
                <p className="muted">{visible(message)}</p>
              </li>
            ))}
          </ol>
        </>
      )}
    </Dialog>
  );
}
