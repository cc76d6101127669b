import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { remarkOf } from "../workers/bridge.ts";
import { Cancelled } from "../workers/machine.ts";
import type { Remark } from "./remarks.ts";

/** The latest answer of `ask`, which is asked again when `inputs` change, and its error if it failed. */
export function useAnswer<T>(ask: () => Promise<T>, inputs: unknown[]): [T | undefined, Remark] {
  const [state, setState] = useState<[T | undefined, Remark]>([undefined, ""]);
  // A plain effect would wait for the next frame.
  useLayoutEffect(() => {
    let isCurrent = true;
    ask().then(
      (answer) => isCurrent && setState([answer, ""]),
      (error) => isCurrent && !(error instanceof Cancelled) && setState([undefined, remarkOf(error)]),
    );
    return () => {
      isCurrent = false;
    };
  }, inputs);
  return state;
}

/** An element's width in pixels, so that a plot can be drawn to fit and not scaled. */
export function useWidth(): [RefObject<HTMLDivElement | null>, number] {
  const element = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    setWidth(Math.floor(element.current?.getBoundingClientRect().width ?? 0));
    const observer = new ResizeObserver(([entry]) => {
      if (entry?.contentRect.width) setWidth(Math.floor(entry.contentRect.width));
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return [element, width];
}
