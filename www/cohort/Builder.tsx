/** What the forms that build an expression have in common. */

import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Alert, type Options, SelectField } from "../parts/controls.tsx";
import type { Remark } from "../parts/remarks.ts";
import { remarkOf } from "../workers/bridge.ts";

/** A form's choices, and the properties that bind a field to one of them. */
export interface Choices {
  all: Record<string, string>;
  of(name: string): string;
  field(name: string, usual?: string): { value: string; onChange(value: string): void };
  clear(): void;
}

export function useChoices(first: Record<string, string> = {}): Choices {
  const [all, setAll] = useState(first);
  return {
    all,
    of: (name) => all[name] ?? "",
    field: (name, usual = "") => ({
      value: all[name] ?? usual,
      onChange: (value) => setAll((before) => ({ ...before, [name]: value })),
    }),
    clear: () => setAll(first),
  };
}

export function ColumnField(props: {
  label: string;
  names: string[];
  value: string;
  onChange(name: string): void;
}): JSX.Element {
  const options: Options<string> = [
    ["", "Choose a column"],
    ...props.names.map((name) => [name, name] as const),
  ];
  return <SelectField {...props} options={options} />;
}

/** Whatever `act` throws is shown in the form, which keeps what was typed. */
export function Builder(props: {
  action: string;
  act(): Promise<void>;
  children: ComponentChildren;
}): JSX.Element {
  const [error, setError] = useState<Remark>("");
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    try {
      await props.act();
      setError("");
    } catch (error) {
      setError(remarkOf(error));
    }
  };
  return (
    <form class="stack tight builder" aria-label={props.action} onSubmit={submit}>
      {props.children}
      <Alert message={error} />
      <button type="submit">{props.action}</button>
    </form>
  );
}
