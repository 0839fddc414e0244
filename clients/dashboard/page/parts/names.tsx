import type { Assignment } from "concave-client";
import { Fragment, type ReactNode } from "react";
import { visible } from "./wording.js";

/** Text that a user wrote. Right-to-left scripts stay within it. */
export function Id({ children }: { children: string }): ReactNode {
  return <bdi className="id">{visible(children)}</bdi>;
}

/** The contracts of an assignment, or else its workers, in braces as in the paper. */
export function Members({ of }: { of: Assignment }): ReactNode {
  const ids = of.contracts.length > 0 ? of.contracts : of.workers;
  return (
    <span className="members">
      {"{"}
      {ids.map((id, index) => (
        <Fragment key={id}>
          {index > 0 && ", "}
          <Id>{id}</Id>
        </Fragment>
      ))}
      {"}"}
    </span>
  );
}

export function AssignmentName({ of }: { of: Assignment }): ReactNode {
  return (
    <>
      <Members of={of} /> at <Id>{of.firm}</Id>
    </>
  );
}
