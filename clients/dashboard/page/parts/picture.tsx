import type { ReactNode } from "react";
import type { Drawing, DrawnAgent, DrawnSet, Tone } from "../market/drawing.js";
import { keyOf, membersOf } from "../market/roster.js";
import { Id, Members } from "./names.js";
import { visible } from "./wording.js";

interface Props {
  drawing: Drawing;
  /** What the middle column holds. */
  caption: string;
  legend: Partial<Record<Tone, string>>;
  onPickWorker?: (id: string) => void;
}

/** Firms on the left, workers on the right, and between them the sets that link them. */
export function Picture({ drawing, caption, legend, onPickWorker }: Props): ReactNode {
  const { firms, sets, workers } = drawing;
  // Faint links come first, to lie beneath the others.
  const links = sets
    .map((set, index) => ({ set, middle: centre(index, sets.length) }))
    .sort((a, b) => Number(b.set.tone === "unused") - Number(a.set.tone === "unused"));
  return (
    <figure className="picture">
      <div className="picture-grid">
        <h3>Firms</h3>
        <h3>{caption}</h3>
        <h3>Workers</h3>
        <ul aria-label="Firms">
          {firms.map((firm) => (
            <Agent key={firm.id} agent={firm} />
          ))}
        </ul>
        <Gutter>
          {links.map(({ set, middle }) => (
            <Link
              key={keyOf(set.assignment)}
              set={set}
              from={heightOf(set.assignment.firm, firms)}
              to={middle}
            />
          ))}
        </Gutter>
        <ul aria-label={caption}>
          {sets.map(({ assignment, tone, label }) => (
            <li
              key={keyOf(assignment)}
              className={`set ${tone}`}
              title={visible(membersOf(assignment).join(", "))}
            >
              <Members of={assignment} />
              <span className="unseen">
                {" "}
                at <Id>{assignment.firm}</Id>, {legend[tone]}{" "}
              </span>
              {label && <b title={label}>{label}</b>}
            </li>
          ))}
        </ul>
        <Gutter>
          {links.flatMap(({ set, middle }) =>
            set.assignment.workers.map((id) => (
              <Link
                key={keyOf(set.assignment) + id}
                set={set}
                from={middle}
                to={heightOf(id, workers)}
              />
            )),
          )}
        </Gutter>
        <ul aria-label="Workers">
          {workers.map((worker) => (
            <Agent key={worker.id} agent={worker} onPick={onPickWorker} />
          ))}
        </ul>
      </div>
      <figcaption>
        {Object.entries(legend).map(([tone, meaning]) => (
          <span key={tone} className={`key ${tone}`}>
            {meaning}
          </span>
        ))}
      </figcaption>
    </figure>
  );
}

// The lists space their items evenly, so a link's ends follow from positions, without measuring.
function centre(index: number, length: number): number {
  return (100 * (index + 0.5)) / length;
}

function heightOf(id: string, agents: DrawnAgent[]): number {
  return centre(
    agents.findIndex((agent) => agent.id === id),
    agents.length,
  );
}

function Gutter({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="gutter">
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden>
        {children}
      </svg>
    </div>
  );
}

function Link({ set, from, to }: { set: DrawnSet; from: number; to: number }): ReactNode {
  return (
    <path
      className={`link ${set.tone}`}
      d={`M0 ${from} C50 ${from} 50 ${to} 100 ${to}`}
      style={{ strokeWidth: 1.25 + 7 * set.weight }}
    />
  );
}

function Agent({ agent, onPick }: { agent: DrawnAgent; onPick?: (id: string) => void }): ReactNode {
  const { id, note, fill, tone = "" } = agent;
  return (
    <li className={`agent ${tone}`} title={`${visible(id)}${note ? `: ${note}` : ""}`}>
      {onPick ? (
        <button className="plain" onClick={() => onPick(id)}>
          <Id>{id}</Id>
        </button>
      ) : (
        <Id>{id}</Id>
      )}{" "}
      {note && <small>{note}</small>}
      {fill !== undefined && <span className="gauge" style={{ width: `${100 * fill}%` }} />}
    </li>
  );
}
