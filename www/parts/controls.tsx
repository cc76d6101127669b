/** The form controls and small blocks that every view uses. */

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useMemo, useState } from "preact/hooks";
import { codesOf, diagnosticOf, keyOf, type Remark, sentenceOf, textOf } from "./remarks.ts";

interface FieldProps<T> {
  label: string;
  value: T;
  hint?: string;
  onChange(value: T): void;
}

function Field(props: {
  label: string;
  hint?: string | undefined;
  children(id: string): JSX.Element;
}): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      {props.children(id)}
      {props.hint && <small id={`${id}-hint`}>{props.hint}</small>}
    </div>
  );
}

/** `live` reports every keystroke; otherwise a change is reported when the field is left. */
export function TextField(
  props: FieldProps<string> & { placeholder?: string; live?: boolean; invalid?: boolean },
): JSX.Element {
  const [draft, setDraft] = useState<string | null>(null);
  return (
    <Field label={props.label} hint={props.hint}>
      {(id) => (
        <input
          id={id}
          type="text"
          autocomplete="off"
          value={draft ?? props.value}
          placeholder={props.placeholder}
          aria-invalid={props.invalid || undefined}
          aria-describedby={props.hint ? `${id}-hint` : undefined}
          onInput={({ currentTarget }) => (props.live ? props.onChange : setDraft)(currentTarget.value)}
          onChange={({ currentTarget }) => {
            setDraft(null);
            if (!props.live) props.onChange(currentTarget.value);
          }}
        />
      )}
    </Field>
  );
}

export type Options<T> = readonly (readonly [T, string])[];

/** A longer list is filled in just after the frame that first shows it, which it would hold up. */
const OPTIONS_AT_ONCE = 30;

export function Select<T>(props: FieldProps<T> & { options: Options<T>; id?: string }): JSX.Element {
  const [isLong, [wasLong, setWasLong]] = [props.options.length > OPTIONS_AT_ONCE, useState(false)];
  useEffect(() => setWasLong(isLong), [isLong]);
  const options = isLong && !wasLong ? props.options.filter(([own]) => own === props.value) : props.options;
  const option = ([value, label]: Options<T>[number]): JSX.Element => (
    <option key={value} value={String(value)}>
      {label}
    </option>
  );
  const elements = useMemo(() => options.map(option), [JSON.stringify(options)]);
  return (
    <select
      id={props.id}
      aria-label={props.id ? undefined : props.label}
      value={String(props.value)}
      onChange={({ currentTarget }) => {
        const chosen = options[currentTarget.selectedIndex];
        if (chosen) props.onChange(chosen[0]);
      }}
    >
      {elements}
    </select>
  );
}

export function SelectField<T>(props: FieldProps<T> & { options: Options<T> }): JSX.Element {
  return (
    <Field label={props.label} hint={props.hint}>
      {(id) => <Select {...props} id={id} />}
    </Field>
  );
}

export function Slider(
  props: FieldProps<number> & { range: readonly [number, number, number] },
): JSX.Element {
  const [min, max, step] = props.range;
  return (
    <Field label={`${props.label}: ${props.value}`}>
      {(id) => (
        <input
          {...{ id, min, max, step }}
          type="range"
          value={props.value}
          onInput={({ currentTarget }) => props.onChange(currentTarget.valueAsNumber)}
        />
      )}
    </Field>
  );
}

export function Checkbox({ label, value, onChange }: FieldProps<boolean>): JSX.Element {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value}
        onChange={({ currentTarget }) => onChange(currentTarget.checked)}
      />
      {label}
    </label>
  );
}

/** One choice among a few, all in view. */
export function Segments<T>({
  label,
  value,
  options,
  onChange,
}: FieldProps<T> & { options: Options<T> }): JSX.Element {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

interface PickerProps {
  accept: string;
  multiple?: boolean;
  look?: "drop" | "link";
  children: ComponentChildren;
  onFiles(files: [File, ...File[]]): void;
}

/** A place to drop files, which also opens the file dialog. */
export function FilePicker({ accept, multiple, look = "drop", children, onFiles }: PickerProps): JSX.Element {
  const [isOver, setOver] = useState(false);
  const take = (list: FileList | null | undefined): void => {
    const [first, ...rest] = list ?? [];
    if (first) onFiles([first, ...rest]);
  };
  return (
    <label
      class={`picker ${look}${isOver ? " over" : ""}`}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        take(event.dataTransfer?.files);
      }}
    >
      <input
        type="file"
        {...{ accept, multiple }}
        onChange={({ currentTarget }) => {
          take(currentTarget.files);
          // So that choosing the same file again, after mending it, counts as a change.
          currentTarget.value = "";
        }}
      />
      {children}
    </label>
  );
}

export interface OfferedFix {
  label: string;
  apply(): unknown;
}

function Fixes({ fixes = [] }: { fixes?: OfferedFix[] | undefined }): JSX.Element {
  return (
    <>
      {fixes.map(({ label, apply }) => (
        <button key={label} type="button" class="fix" onClick={apply}>
          {label}
        </button>
      ))}
    </>
  );
}

/** Marks the element that shows a diagnostic with its code, and with those of its causes. */
function codeAttributes(remark: Remark): Record<string, string | undefined> {
  const diagnostic = diagnosticOf(remark);
  const [code, ...causes] = diagnostic ? codesOf(diagnostic) : [];
  return { "data-code": code, "data-causes": causes.join(" ") || undefined };
}

export function Alert({ message, fixes }: { message: Remark; fixes?: OfferedFix[] }): JSX.Element | null {
  return message ? (
    <p class="callout error" role="alert" {...codeAttributes(message)}>
      {sentenceOf(message)}
      <Fixes fixes={fixes} />
    </p>
  ) : null;
}

export function Warning({ text, fixes }: { text: Remark; fixes?: OfferedFix[] }): JSX.Element {
  return (
    <p class="callout warning" {...codeAttributes(text)}>
      {sentenceOf(text)}
      <Fixes fixes={fixes} />
    </p>
  );
}

export function List(props: { items: Remark[]; fixes?(item: Remark): OfferedFix[] }): JSX.Element {
  return (
    <ul class="notes">
      {props.items.map((item) => (
        <li key={keyOf(item)} {...codeAttributes(item)}>
          {textOf(item)}
          <Fixes fixes={props.fixes?.(item)} />
        </li>
      ))}
    </ul>
  );
}

/** A region that scrolls, and that the keyboard can therefore reach. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: without focus it cannot be scrolled from the keyboard
    <section class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

export function Table(props: {
  label: string;
  /** On a phone each row is a block, with its cells under each other. */
  stacks?: boolean;
  headings: string[];
  rows: ComponentChildren[][];
}): JSX.Element {
  return (
    <Scroller label={props.label}>
      <table class={props.stacks ? "stacks" : undefined}>
        <thead>
          <tr>
            {props.headings.map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {props.rows.map(([first, ...rest], row) => (
            <tr key={row}>
              <th scope="row">{first}</th>
              {rest.map((cell, column) => (
                <td key={column} data-heading={props.headings[column + 1]}>
                  {cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** An SVG drawn by the method's own code, which escapes all text in it. */
export function Drawn({ svg }: { svg: string }): JSX.Element {
  return <div class="drawn" dangerouslySetInnerHTML={{ __html: svg }} />;
}

/** A disclosure whose content is made only when it is opened. */
export function Fold(props: {
  title: ComponentChildren;
  open?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const [toggled, setToggled] = useState<boolean | null>(null);
  const open = toggled ?? props.open ?? false;
  return (
    <details open={open} onToggle={({ currentTarget }) => currentTarget.open !== open && setToggled(!open)}>
      <summary>{props.title}</summary>
      {open && <div class="stack">{props.children}</div>}
    </details>
  );
}

/** The first few, and the rest in a fold. `more` names those, as in "12 more notes". */
export function FirstFew<T>(props: {
  items: T[];
  most: number;
  more: string;
  children(items: T[]): ComponentChildren;
}): JSX.Element {
  const { items, most, more, children } = props;
  if (items.length <= most + 1) return <>{children(items)}</>;
  return (
    <>
      {children(items.slice(0, most))}
      <Fold title={`${items.length - most} more ${more}`}>{children(items.slice(most))}</Fold>
    </>
  );
}
