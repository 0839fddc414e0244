import { useEffect, useId, useRef, type ReactNode } from "react";

interface Props {
  title: ReactNode;
  className: "drawer" | "question";
  onClose: () => void;
  children: ReactNode;
}

/** A modal dialog. The browser keeps the focus inside, closes it on Escape, and gives focus back. */
export function Dialog({ title, className, onClose, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      className={className}
      aria-labelledby={heading}
      closedby="any"
      onClose={onClose}
    >
      <header className="spread">
        <h2 id={heading}>{title}</h2>
        <button className="quiet" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </header>
      {children}
    </dialog>
  );
}
