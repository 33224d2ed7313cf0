// The diagrams along all the cuts of a map. Each gains the solutions that the cuts across it have and it lacks.

import { PERIOD } from "../cycle/collocation.js";
import { isLinear } from "../cycle/forced.js";
import { type Sketch, startBeside } from "../cycle/given.js";
import { brief, InputError, isFailure, reasonOf } from "../errors.js";
import { profileOf } from "../io/profile.js";
import { valuesText } from "../io/results.js";
import { type Control, checkpoint, inTurn } from "../jobs/control.js";
import { anglesOf } from "../model/angles.js";
import { CUT_TASK, type CutBranch, type CutDiagram, type CutRequest, type Lead } from "./cut-diagram.js";
import type { Mark } from "./cut-marks.js";
import { besideCut, type Cut, lineText, sameLevel } from "./cuts.js";
import { samePoint } from "./identity.js";
import { compare, type Junction, leadAt, type Passage, passagesAt } from "./junctions.js";
import { liesAlong } from "./likeness.js";
import { placeOn } from "./seeds.js";
import type { MapSetting } from "./step.js";

/** The most solutions that one cut takes from elsewhere. A model such as x' = p sin x has them without end. */
const MOST_LEADS = 24;
/** A cut that fails after so many special points is hard, and no more degenerate than those beside it. */
const DEGENERATE_MARKS = 20;
/** A branch is a known one if its points at these shares of its length lie on that. */
const COMPARED = [0.25, 0.5, 0.75];

const ACCUMULATES =
  "Bifurcations of cycles accumulate on a homoclinic curve, so the map cannot hold them all. Those within 0.3% of the ranges from it get no " +
  "curves, nor do those that leave the curves beside it, and the audit of cycles is brief. Map a smaller region to see more.";

const poleWarning = (name: string): string =>
  `Where ${name} is negative, a branch runs into a pole, and Hopf points may come without end. No Hopf point with a negative population gets ` +
  `a curve. If ${name} cannot be negative, declare it positive.`;

export class CutSet {
  readonly diagrams: CutDiagram[] = [];
  /** Why the first cut has failed, if it has. */
  whyEmpty?: string;
  /** For each cut, the leads that it has taken, and the points of other cuts from which one was sought. */
  private readonly taken = new Map<CutDiagram, { count: number; tried: Set<Passage["from"]> }>();
  private readonly junctions = new Map<string, Junction>();
  private readonly troubles = new Set<string>();

  constructor(
    private readonly setting: MapSetting,
    private readonly control: Control,
  ) {}

  /** A cut at a round value on which the diagram fails gives way to one beside it. */
  add(cuts: readonly Cut[]): CutDiagram[] {
    const known = cuts.map((cut) => this.withoutHopf(cut));
    const computed = this.compute(
      cuts
        .filter((_, k) => !known[k])
        .map((cut) => ({ cut, lead: cut.cycles ? this.equilibriumOn(cut) : undefined })),
    );
    const first = known.flatMap((diagram) => diagram ?? computed.splice(0, 1));
    const degenerate = first.filter(
      ({ cut, failures, branches, marks }) =>
        !cut.generic &&
        failures.length > 0 &&
        !branches.some(({ endless }) => endless) &&
        marks.length < DEGENERATE_MARKS,
    );
    const second = this.compute(degenerate.map(({ cut }) => ({ cut: besideCut(this.setting.system, cut) })));
    const added = first.map((diagram) => {
      const other = second[degenerate.indexOf(diagram)];
      return other && (other.branches.length > 0 || diagram.branches.length === 0) ? other : diagram;
    });
    if (this.diagrams.length === 0 && added.every(({ refused }) => refused))
      throw new InputError(first[0].failures[0]);
    this.whyEmpty ??= first[0]?.failures[0];
    return added.map((diagram) => this.keep(diagram));
  }

  /** The complete cuts at values that are not round. Only their disagreements are reported. */
  get sound(): CutDiagram[] {
    return this.diagrams.filter(({ cut, failures }) => cut.generic && failures.length === 0);
  }

  get pole(): string | undefined {
    return this.diagrams.find(({ pole }) => pole)?.pole;
  }

  get accumulates(): boolean {
    return this.diagrams.some(({ accumulates }) => accumulates);
  }

  /** The diagram along a cut, which does not give way to another. */
  exactly(cut: Cut): CutDiagram {
    const known = this.diagrams.find((other) => sameLevel(other.cut, cut) && other.cut.cycles === cut.cycles);
    return known ?? this.keep(this.compute([{ cut }])[0]);
  }

  /** Lets each cut follow what the cuts across it have at their junction, until none lacks anything. */
  exchange(): void {
    // Each round uses up a lead of some cut.
    for (;;) {
      const leads = this.diagrams.flatMap((diagram) => {
        const lead = this.nextLead(diagram);
        return lead ? [{ diagram, lead }] : [];
      });
      if (leads.length === 0) return;
      this.extend(leads);
    }
  }

  /** Adds what is connected to each lead to its cut. A branch that is known already takes the place of the old one if it shows more. */
  extend(leads: readonly { diagram: CutDiagram; lead: Lead }[], careful = false): void {
    const parts = this.compute(
      leads.map(({ diagram: { cut }, lead }) => ({
        cut: { ...cut, careful: careful || cut.careful },
        lead,
        adds: true,
      })),
    );
    const changes = ({ points }: CutBranch): number => points.filter(({ decided }) => !decided).length;
    parts.forEach((part, k) => {
      const { diagram } = leads[k];
      const { branches, marks } = diagram;
      if (branches.length === 0) Object.assign(diagram, { system: part.system });
      const known = part.branches.map((branch) => this.placeOf(diagram, branch));
      part.branches.forEach((branch, j) => {
        if (known[j] < 0) branches.push(branch);
        else if (changes(branch) > changes(branches[known[j]])) branches[known[j]] = branch;
      });
      const isNew = ({ type, point, sizes }: Mark): boolean =>
        !marks.some(
          (mark) =>
            mark.type === type && samePoint(this.setting.system.withSizes(sizes), type, mark.point, point),
        );
      marks.push(...part.marks.filter(isNew));
      if (!known.includes(-1)) return;
      diagram.pole ??= part.pole;
      diagram.accumulates ||= part.accumulates;
      diagram.failures.push(...part.failures);
      diagram.warnings.push(...part.warnings);
    });
  }

  /** The lead beside a cycle on a cut that may be at a bifurcation. */
  leadBeside({ system }: CutDiagram, sketch: Sketch, doublings: number): Lead {
    const { family, sample } = startBeside(system, system.ranges[0], sketch, {});
    const profile = profileOf(family, sample);
    return { value: sample.u[0], period: sample.u[PERIOD], profile, doublings, sizes: system.sizes };
  }

  /** What is incomplete, or contradicts itself. */
  warnings(): string[] {
    const { system } = this.setting;
    const { sound } = this;
    const [disputed] = sound.flatMap((own) =>
      sound
        .filter((other) => other.cut.axis > own.cut.axis && this.junction(own, other).disagrees)
        .map((other) => this.placeText(own, other)),
    );
    return [
      ...this.diagrams.flatMap(({ cut, failures, warnings }) => [
        ...failures.map(
          (failure) =>
            `The cut at ${lineText(system, cut)} is incomplete, so curves may be missing. ${failure}`,
        ),
        ...warnings,
      ]),
      ...this.troubles,
      ...(this.pole ? [poleWarning(this.pole)] : []),
      ...(this.accumulates ? [ACCUMULATES] : []),
      ...(disputed
        ? [
            `Two cuts disagree on the stability of a solution at ${disputed}, so a curve may be missing. Map a smaller region around it.`,
          ]
        : []),
    ];
  }

  /** The diagram with cycles along a line whose equilibria are known, if it would hold nothing more than those. */
  private withoutHopf(line: Cut): CutDiagram | undefined {
    const same = this.diagrams.find(({ cut }) => sameLevel(cut, line));
    if (!same || same.marks.some(({ type }) => type === "hopf") || anglesOf(this.setting.system).length > 0)
      return undefined;
    return {
      ...same,
      cut: line,
      branches: [...same.branches],
      marks: [...same.marks],
      failures: [],
      warnings: [],
    };
  }

  /** A known equilibrium on a line, which spares the search for one. */
  private equilibriumOn(line: Cut): Lead | undefined {
    const same = this.diagrams.find(({ cut }) => sameLevel(cut, line));
    const points = same?.branches[0]?.points.filter(({ decided }) => decided) ?? [];
    const { value, state } = points[points.length >> 1] ?? {};
    if (same) return state && { value, state };
    for (const other of this.diagrams.filter(({ cut }) => cut.generic && cut.axis !== line.axis)) {
      const passage = passagesAt(other, line.value).find(
        ({ from, to }) => from.state && from.decided && to.decided,
      );
      if (passage) return leadAt(other, passage, line);
    }
    return undefined;
  }

  /** Two cuts are compared again only when one has gained a branch or a special point. */
  private junction(own: CutDiagram, other: CutDiagram): Junction {
    const key = [own, other]
      .flatMap((diagram) => [this.diagrams.indexOf(diagram), diagram.branches.length, diagram.marks.length])
      .join();
    const junction = this.junctions.get(key) ?? compare(this.setting.system, own, other);
    this.junctions.set(key, junction);
    return junction;
  }

  /** A cut with no branch at all has not failed. That is usual where a part of the plane has no equilibrium. */
  private keep(diagram: CutDiagram): CutDiagram {
    const kept = diagram.branches.length > 0 ? diagram : { ...diagram, failures: [] };
    this.diagrams.push(kept);
    return kept;
  }

  private placeText(own: CutDiagram, other: CutDiagram): string {
    return valuesText(this.setting.system.namedPlace(placeOn(own.cut, other.cut.value)), brief);
  }

  private compute(requests: readonly Pick<CutRequest, "cut" | "lead" | "adds">[]): CutDiagram[] {
    const { system, maxSteps, doublings } = this.setting;
    const inputs = requests.map((request) => ({ ...request, system, maxSteps, doublings }));
    return [...inTurn(CUT_TASK, system.model, inputs, this.control)];
  }

  /** The place among the branches of a cut of the one that a branch lies on, or -1. */
  private placeOf({ branches, system: { sizes } }: CutDiagram, { kind, points }: CutBranch): number {
    const system = this.setting.system.withSizes(sizes);
    return branches.findIndex(
      (known) =>
        known.kind === kind &&
        COMPARED.every((share) => liesAlong(system, points[Math.floor(share * points.length)], known.points)),
    );
  }

  /** Equilibria go first, since cycles may come with them, and then the most stable solutions. */
  private nextLead(diagram: CutDiagram): Lead | undefined {
    const { system } = this.setting;
    const taken = this.taken.get(diagram) ?? { count: 0, tried: new Set() };
    this.taken.set(diagram, taken);
    if (taken.count > MOST_LEADS || isLinear(diagram.system)) return undefined;
    const rank = ({ branch, unstable }: Passage): number =>
      branch.kind === "equilibrium" ? -1 : (unstable ?? Number.MAX_SAFE_INTEGER);
    const open = this.diagrams
      .filter(({ cut }) => cut.axis !== diagram.cut.axis && (diagram.cut.cycles || !cut.cycles))
      .flatMap((other) => this.junction(other, diagram).lacking.map((passage) => ({ other, passage })))
      // Near chaos, a branch passes the same value again and again.
      .filter(
        ({ passage }) =>
          !taken.tried.has(passage.from) &&
          !((passage.branch.endless || this.accumulates) && rank(passage) > 0),
      )
      .sort(
        (a, b) =>
          rank(a.passage) - rank(b.passage) || Number(!a.other.cut.generic) - Number(!b.other.cut.generic),
      );
    // What a failed branch has not reached is not sought again from every side.
    for (const { other, passage } of diagram.failures.length > 1 ? [] : open) {
      checkpoint(this.control);
      taken.tried.add(passage.from);
      const subject = `A solution at ${this.placeText(other, diagram)} was not followed along ${lineText(system, diagram.cut)}, so curves may be missing`;
      try {
        const lead = leadAt(other, passage, diagram.cut);
        if (!lead) continue;
        if (++taken.count <= MOST_LEADS) return lead;
        this.troubles.add(`${subject}: that cut has reached the limit of ${MOST_LEADS} separate branches.`);
        return undefined;
      } catch (error) {
        if (!isFailure(error)) throw error;
        if (other.cut.generic && diagram.cut.generic) this.troubles.add(`${subject}: ${reasonOf(error)}.`);
      }
    }
    return undefined;
  }
}
