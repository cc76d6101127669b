import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { TextField } from "./controls.tsx";
import { count } from "./format.ts";

/** So many names are all shown. Of a longer list only the first few are, until it is searched or opened. */
const [SHORT, FIRST_FEW, MOST] = [30, 10, 300];

/** The controls with which to look through a long list of names, and the names to show. */
export function useFound(names: string[], label: string): [JSX.Element | null, string[]] {
  const [[search, setSearch], [isOpen, setOpen]] = [useState(""), useState(false)];
  if (names.length <= SHORT) return [null, names];
  const matching = names.filter((name) => name.toLowerCase().includes(search.trim().toLowerCase()));
  const shown = matching.slice(0, isOpen ? MOST : search ? SHORT : FIRST_FEW);
  const controls = (
    <div class="row toolbar">
      <TextField
        live
        label={label}
        hint={`${shown.length} of ${count(matching.length, "column")} are shown.`}
        value={search}
        onChange={setSearch}
      />
      {!isOpen && shown.length < matching.length && (
        <button type="button" class="link" onClick={() => setOpen(true)}>
          Show more
        </button>
      )}
    </div>
  );
  return [controls, shown];
}
