import type { Assignment } from "concave-client";
import { Fragment, type ReactNode } from "react";
import { membersOf } from "../market/roster.js";
import { visible } from "./wording.js";

/** Text that a user wrote. Right-to-left scripts stay within it. */
export function Id({ children }: { children: string }): ReactNode {
  return <bdi className="id">{visible(children)}</bdi>;
}

/** In braces, as in the paper. */
export function Members({ of }: { of: Assignment }): ReactNode {
  return (
    <span className="members">
      {"{"}
      {membersOf(of).map((id, index) => (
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
