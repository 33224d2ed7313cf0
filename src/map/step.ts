// What following a curve of a map needs and yields, for every kind of curve.

import type { Level } from "../continuation/curve.js";
import type { FollowOptions } from "../continuation/follow.js";
import type { CycleSeed } from "../cycle/locus.js";
import type { MapEnd, MapPoint, MapSpecial } from "../io/map-results.js";
import type { System } from "../model/system.js";
import type { Seed } from "./seeds.js";

export interface MapSetting extends FollowOptions {
  /** It has two free parameters. */
  readonly system: System;
  /** The levels whose points the result lists in `at`. */
  readonly wanted: readonly Level[];
  /** The generations of doubled cycles to follow. */
  readonly doublings: number;
}

export interface LocusStep {
  readonly point: MapPoint;
  readonly special?: Omit<MapSpecial, "id" | "curves">;
  /** On a curve of cycles: the orbit here, from which the same curve can start again. */
  readonly orbit?: CycleSeed;
  /** Starts for other curves that leave or cross this one here. */
  readonly seeds?: readonly Seed[];
  /** Why a curve that should leave this point has no seed, and the like. */
  readonly warnings?: readonly string[];
  end?: MapEnd;
}

export const endOf = ({ reason, message }: MapEnd): MapEnd => ({
  reason,
  message: message.replace("The branch ", "The curve "),
});
