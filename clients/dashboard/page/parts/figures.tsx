import type { ReactNode } from "react";

/** A row of headline numbers, by their titles. */
export function Figures({ of }: { of: Record<string, string> }): ReactNode {
  return (
    <dl className="figures">
      {Object.entries(of).map(([title, value]) => (
        <div key={title}>
          <dt>{title}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
