/** What is under way, with a way to stop it, or what went wrong. */

import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Alert } from "../parts/controls.tsx";
import type { Workspace } from "./workspace.ts";

export function Progress({ workspace }: { workspace: Workspace }): JSX.Element | null {
  const [busy, error] = [workspace.busy.value, workspace.error.value];
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (error) element.current?.scrollIntoView({ block: "center" });
  }, [error]);
  return (
    <div ref={element} class="progress-slot">
      {busy && (
        <div class="busy" role="status">
          <progress aria-label="Working" />
          <span>{busy}</span>
          <button type="button" onClick={() => workspace.cancel()}>
            Cancel
          </button>
        </div>
      )}
      <Alert message={error} />
    </div>
  );
}
