import { useSyncExternalStore } from "react";

/** Where the user is. Without a job, on the page that starts one. */
export interface Route {
  job?: string;
  tab?: string;
}

export function linkTo({ job, tab }: Route): string {
  return `#${job ? new URLSearchParams(tab ? { job, tab } : { job }).toString() : ""}`;
}

export function goTo(route: Route): void {
  location.hash = linkTo(route);
}

export function useRoute(): Route {
  const fields = new URLSearchParams(useSyncExternalStore(subscribe, () => location.hash.slice(1)));
  return { job: fields.get("job") ?? undefined, tab: fields.get("tab") ?? undefined };
}

function subscribe(onChange: () => void): () => void {
  addEventListener("hashchange", onChange);
  return () => removeEventListener("hashchange", onChange);
}
