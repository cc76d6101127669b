import type { JSX } from "preact";

/** Where a person is in the exchange. */
export function Steps({ titles, current }: { titles: string[]; current: number }): JSX.Element {
  return (
    <ol class="steps">
      {titles.map((title, index) => (
        <li
          key={title}
          class={index < current ? "done" : undefined}
          aria-current={index === current ? "step" : undefined}
        >
          {title}
        </li>
      ))}
    </ol>
  );
}
