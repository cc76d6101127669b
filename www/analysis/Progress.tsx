/** What is under way, with a way to stop it, or what went wrong. */

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Alert } from "../parts/controls.tsx";
import { fixesOf } from "./fixes.ts";
import { halt } from "./run.ts";
import type { Workspace } from "./workspace.ts";

/** Cancel takes the place of Run, and Run that of Cancel, so a double click would undo itself. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.stopPropagation();
}

/** The bar follows the site that has the most imputations left. */
function Doing({ workspace }: { workspace: Workspace }): JSX.Element {
  const shares = workspace.sites.value.flatMap((site) => site.imputing.value ?? []);
  const [isImputing, busy] = [shares.length > 0, workspace.shownBusy.value];
  return (
    <>
      {isImputing ? (
        <progress key="share" aria-label="Imputing" value={Math.min(...shares)} />
      ) : (
        <progress aria-label="Working" />
      )}
      <span>{isImputing ? `${busy}, after imputing their gaps` : busy}</span>
    </>
  );
}

/** `children` take the bar's place while nothing is under way. */
export function Progress(props: { workspace: Workspace; children?: ComponentChildren }): JSX.Element {
  const { workspace, children } = props;
  const [busy, error] = [workspace.shownBusy.value, workspace.error.value];
  const alert = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (error) alert.current?.scrollIntoView({ block: "center" });
  }, [error]);
  return (
    <>
      {busy ? (
        <div key="busy" class="bar busy" role="status" onClickCapture={ignoreSecondClick}>
          <Doing workspace={workspace} />
          <button type="button" onClick={() => halt(workspace)}>
            Cancel
          </button>
        </div>
      ) : (
        children && (
          <div key="idle" class="bar" onClickCapture={ignoreSecondClick}>
            {children}
          </div>
        )
      )}
      {error && (
        <div ref={alert}>
          <Alert message={error} fixes={fixesOf(error, workspace)} />
        </div>
      )}
    </>
  );
}
