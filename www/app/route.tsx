/** Which view is shown. The address holds that and the lesson's settings, and never any data. */

import { signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";

const ADDRESSES = {
  analysis: "?",
  lesson: "?example=lesson",
  coordinator: "?view=coordinator",
  site: "?view=site",
} as const;
export type ViewName = keyof typeof ADDRESSES;

function viewInAddress(): ViewName {
  const parameters = new URLSearchParams(location.search);
  const view = parameters.get("view");
  if (parameters.get("example") === "lesson") return "lesson";
  return view === "coordinator" || view === "site" ? view : "analysis";
}

export const currentView = signal(viewInAddress());

addEventListener("popstate", () => {
  currentView.value = viewInAddress();
});

export function goTo(view: ViewName): void {
  if (currentView.value !== view) history.pushState(null, "", ADDRESSES[view]);
  currentView.value = view;
  scrollTo(0, 0);
}

/** A link to another view. It does not reload the page, so files and results stay. */
export function ViewLink(props: {
  view: ViewName;
  class?: string;
  children: ComponentChildren;
}): JSX.Element {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goTo(props.view);
  };
  return (
    <a
      href={ADDRESSES[props.view]}
      class={props.class}
      aria-current={currentView.value === props.view ? "page" : undefined}
      onClick={follow}
    >
      {props.children}
    </a>
  );
}
