/** Plays a few steps in turn, and glides from each to the next. */

import { useEffect, useRef, useState } from "preact/hooks";

const [GLIDE_MS, STEP_MS] = [1000, 1600];

export interface Playback {
  step: number;
  /** Follows `step`, through the fractions between two steps. */
  position: number;
  isPlaying: boolean;
  /** Also pauses. */
  goTo(step: number): void;
  toggle(): void;
}

function useGlide(target: number): number {
  const [position, setPosition] = useState(target);
  const latest = useRef(position);
  latest.current = position;
  useEffect(() => {
    const [from, start] = [latest.current, performance.now()];
    // A return to the start is no step of the solver's.
    if (from === target || from - target > 1 || matchMedia("(prefers-reduced-motion: reduce)").matches)
      return setPosition(target);
    let frame = requestAnimationFrame(function draw(): void {
      const share = Math.min(1, (performance.now() - start) / GLIDE_MS);
      setPosition(share < 1 ? from + (target - from) * share * share * (3 - 2 * share) : target);
      if (share < 1) frame = requestAnimationFrame(draw);
    });
    return () => cancelAnimationFrame(frame);
  }, [target]);
  return position;
}

export function usePlayback(last: number): Playback {
  const [{ step, isStarted }, setState] = useState({ step: 0, isStarted: false });
  const isPlaying = isStarted && step < last;
  useEffect(() => {
    if (!isPlaying) return;
    const timer = setTimeout(setState, step === 0 ? STEP_MS / 3 : STEP_MS, {
      step: step + 1,
      isStarted: true,
    });
    return () => clearTimeout(timer);
  }, [isPlaying, step]);
  return {
    step,
    position: useGlide(step),
    isPlaying,
    goTo: (step) => setState({ step: Math.max(0, Math.min(last, step)), isStarted: false }),
    toggle: () => setState({ step: step < last ? step : 0, isStarted: !isPlaying }),
  };
}

/** The value at a fractional `position` in a list. */
export function between(values: number[], position: number): number {
  const [before = 0, after = before] = values.slice(Math.floor(position));
  return before + (after - before) * (position % 1);
}
