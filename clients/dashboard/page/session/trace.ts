import type { Pivot } from "concave-client";

export const MAX_POINTS = 240;
export const MAX_KEPT_PIVOTS = 2000;

/** A stretch of consecutive steps. */
export interface Point {
  /** The last step received, and the progress there. */
  step: number;
  progress: number;
  pivots: number;
  /** The sum of the times that the entering columns got. */
  totalTime: number;
}

/** Summarises any number of pivots in bounded memory. */
export class Trace {
  /** The first pivots, in full. */
  readonly firstPivots: Pivot[] = [];
  points: Point[] = [];
  private stepsPerPoint = 1;

  get lastStep(): number {
    return this.points.at(-1)?.step ?? 0;
  }

  add(pivot: Pivot): void {
    if (this.firstPivots.length < MAX_KEPT_PIVOTS) this.firstPivots.push(pivot);
    const { step, progress, timeApprox } = pivot;
    this.merge({ step: Number(step), progress, pivots: 1, totalTime: timeApprox });
    while (this.points.length > MAX_POINTS) {
      this.stepsPerPoint *= 2;
      for (const point of this.points.splice(0)) this.merge(point);
    }
  }

  private merge(point: Point): void {
    const stretchOf = ({ step }: Point): number => Math.ceil(step / this.stepsPerPoint);
    const last = this.points.at(-1);
    if (last && stretchOf(last) === stretchOf(point)) {
      last.step = point.step;
      last.progress = point.progress;
      last.pivots += point.pivots;
      last.totalTime += point.totalTime;
    } else {
      this.points.push(point);
    }
  }
}
