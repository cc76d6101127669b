/** One site's walls, the barrier between them, and its statistic at one moment of the solver's path. */

import type { JSX } from "preact";
import type { BarrierTrace, Walls } from "../../../pkg/fedquant.js";
import { between } from "./playback.ts";

const [TOP, FLOOR, HEIGHT] = [22, 100, 128];
/** The barrier rises without bound, and is drawn up to this value. */
const CEILING = 3.6;

function rise(barrier: number): number {
  return FLOOR - (FLOOR - TOP) * Math.min(1, barrier / CEILING);
}

/** The height of the drawn curve above a statistic. */
function onCurve(curve: Walls["barrier"], statistic: number): number {
  const next = curve.findIndex(([x]) => x >= statistic);
  const [right, left] = [curve.at(next), next > 0 ? curve[next - 1] : undefined];
  if (!left || !right) return rise(right?.[1] ?? 0);
  return rise(between([left[1], right[1]], (statistic - left[0]) / (right[0] - left[0])));
}

function Beyond(props: { wall: number; edge: number; selected: boolean }): JSX.Element {
  const { wall, edge, selected } = props;
  const [room, isLeft] = [Math.abs(edge - wall), edge < wall];
  const x = wall + (isLeft ? -7 : 7);
  return (
    <>
      <rect class="beyond" x={Math.min(wall, edge)} y={TOP} width={room} height={FLOOR - TOP} />
      <path class="wall" d={`M${wall} ${TOP}V${FLOOR}`} />
      {room >= (selected ? 72 : 50) && (
        <text class="faint" text-anchor={isLeft ? "end" : "start"} y={TOP + 16}>
          <tspan x={x}>{selected ? "would not" : "would"}</tspan>
          <tspan x={x} dy="14">
            pick it
          </tspan>
        </text>
      )}
    </>
  );
}

interface Props {
  trace: BarrierTrace;
  site: Walls;
  position: number;
  width: number;
}

export function SiteWalls({ trace, site, position, width }: Props): JSX.Element {
  const [[low, high], index] = [trace.axis, trace.sites.indexOf(site)];
  const place = (statistic: number): number => (width * (statistic - low)) / (high - low);
  const now = (which: 0 | 1): number =>
    between(
      trace.steps.map(({ statistics }) => statistics[index]?.[which] ?? 0),
      position,
    );
  const [expected, held, heldHeight] = [place(now(0)), place(now(1)), onCurve(site.barrier, now(1))];
  // It ends at the first point above the ceiling.
  const isLow = (point: number): boolean => (site.barrier[point]?.[1] ?? CEILING) < CEILING;
  const curve = site.barrier
    .filter((_, point) => isLow(point - 1) || isLow(point + 1))
    .map(([x, barrier]) => `${place(x)} ${rise(barrier)}`)
    .join("L");
  const [from, to] = [place(site.walls[0] ?? low), place(site.walls[1] ?? high)];
  const isBeyond = expected < from || expected > to;
  const decision = `${site.selected ? "picked" : "did not pick"} ${trace.column}`;
  return (
    <svg
      class="walls"
      width={width}
      height={HEIGHT}
      role="img"
      aria-label={`The walls of ${site.site}, which ${decision}. The estimate puts its evidence ${isBeyond ? "beyond a wall" : "inside the walls"}.`}
    >
      <text y="14">
        <tspan class="name">{site.site}</tspan> {decision}
      </text>
      <path class="slope" d={`M${from} ${FLOOR}L${curve}L${to} ${FLOOR}Z`} />
      <path class="curve" d={`M${curve}`} />
      {site.walls.map(
        (wall, side) =>
          wall !== null && (
            <Beyond key={side} wall={place(wall)} edge={side * width} selected={site.selected} />
          ),
      )}
      <path class="floor" d={`M0 ${FLOOR}H${width}`} />
      <path class="seen" d={`M${place(0)} ${FLOOR + 1}l5 9h-10Z`} />
      <text class="tick" x={Math.max(42, Math.min(width - 42, place(0)))} y={FLOOR + 23}>
        what it saw
      </text>
      <path class="pull" d={`M${expected} ${FLOOR}L${held} ${heldHeight}`} />
      <circle class="expected" cx={expected} cy={FLOOR} r="6" />
      <circle class="held" cx={held} cy={heldHeight} r="7" />
    </svg>
  );
}
