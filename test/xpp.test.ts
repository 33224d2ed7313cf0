// XPPAUT files. The expected values are those of XPPAUT 6.11, except where a warning or a comment says otherwise.
import { describe, expect, it } from "vitest";
import { diagram, InputError, parseModel, roots, simulate } from "../src/index.js";
import { near, nearAll } from "./support/checks.js";
import { file, hopfline, read } from "./support/command.js";
import { fixture, modelOf, rateOf } from "./support/models.js";

const ode = (...lines) => parseModel(lines.join("\n"), { name: "m.ode" });

describe("formulas", () => {
  it.each([
    ["2^3^2", 64, /line 1, column 4: .*\(a\^b\)\^c/],
    ["2*3>4", 0, /comparison binds tighter/],
    ["1+2<4", 2, /comparison binds tighter/],
    ["5>2^2", 1, /comparison binds tighter/],
    ["(2*3)>4", 1],
    ["-2**2", -4],
    ["2^(-1)*3", 1.5],
    ["(1<2)&(2<=2)&(3>=4)|(2==2)", 1],
    ["1+2&0", 1],
    ["heav(0)+heav(-1)+sign(-3)+not(2)", 0],
    ["flr(-1.5)+mod(-1,3)", 0],
    ["mod(-1,3)+10*mod(1,-3)+100*mod(-1,-3)+mod(-3,-3)", -388],
    ["IF(1>2)THEN(sqrt(-1))ELSE(if(2)then(7)else(8))", 7],
    ["sum(1,4)of(i'^2)", 30],
    [".1e+02*LN(exp(1))+log10(100)+80.", 92],
  ])("%s is %d", (formula, value, warning) => {
    const model = ode(`x'=${formula}`);
    near(rateOf(model, 0), value, 1e-14, 1);
    expect(model.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  it.each([
    ["2^-1*3", 1.5],
    ["2*-3", -6],
    ["(1!=1)+2*(1!=2)", 2],
    ["ceil(1.5)", 2],
  ])("%s, which XPPAUT cannot compile, has its usual value %d", (formula, value) => {
    near(rateOf(ode(`x'=${formula}`), 0), value, 1e-14);
  });

  it("a case that is not taken spoils no derivative", () => {
    const { roots: found } = roots(ode("x'=if(x<0)then(-2*(x+1))else(sqrt(x))", "init x=-1"));
    expect(found).toEqual([[-2, 0]]);
  });
});

describe("statements", () => {
  it("a formula as a value is computed, with a warning", () => {
    const model = ode("par a=1/4 b", "x'=a+b");
    expect(model.parameters).toEqual({ a: 0.25, b: 0 });
    expect(model.warnings).toEqual([expect.stringMatching(/line 1, column 7: the value of a is a formula/)]);
  });

  it("constants are parameters, and derived quantities follow them", () => {
    // XPPAUT itself ends the file at the spaces of "dx / dt".
    const model = ode(
      "Number k=2",
      "alpha=50",
      "!twice=2*ALPHA",
      "more=twice+k",
      "dx / dt = more-x",
      "aux P.E.=ran(1)",
      "only x",
    );
    expect(model.parameters).toEqual({ k: 2, alpha: 50 });
    expect(model.warnings).toEqual([expect.stringMatching(/line 3, .*value of alpha.*takes 0/)]);
    const [{ points }] = diagram(model, { vary: { alpha: [0, 10] } }).branches;
    for (const { value, state } of points) near(state.x, 2 * value + 2, 1e-12);
  });

  it("a line with a keyword's letter and an equals sign is a formula", () => {
    expect(rateOf(ode("v = 3", "p = 2*v", "d = 1", "x'= p+d", "d", "x'=nonsense"), 0)).toBe(7);
    // XPPAUT skips an equation with a space before its prime, and computes named expressions in their order.
    expect(rateOf(ode("p = 2*v", "v = 3", "x '= p"), 0)).toBe(6);
  });

  it.each(["done.", "done here", "DONE;", "done (really)", "done x=1", "done that's it", "  d"])(
    "%j ends the file",
    (line) => expect(ode("x'=1", line, "y'=2")).toMatchObject({ states: ["x"], warnings: [] }),
  );

  it("so does any other word in d, with a warning, but no comment", () => {
    expect(ode("x'=1", "delay tau=2", "y'=2")).toMatchObject({
      states: ["x"],
      warnings: [expect.stringMatching(/line 2, .*counts as "done"/)],
    });
    expect(ode("x'=1", "#done", "done'=2").states).toEqual(["x", "done"]);
  });

  it("a list may hold semicolons", () => {
    const model = ode("par a=1; b=2;", "init x=3;", "x'=a+b", "set s {a=4;}");
    expect(model).toMatchObject({ parameters: { a: 1, b: 2 }, presets: { s: { a: 4 } }, warnings: [] });
    near(simulate(model, { to: 1 }).states.x.at(-1), 6, 1e-12);
    expect(ode("par a=1;b=2", "x'=a").warnings).toEqual([expect.stringMatching(/XPPAUT skips b/)]);
  });

  it("a comment that ends in a backslash takes in the next line", () => {
    for (const comment of ["# note \\", '" note \\', "par a=1 # note \\", "# note \\\r\nmore \\"]) {
      const { states, warnings } = ode(comment, "x'=1", "y'=2");
      expect([states, warnings.at(-1)]).toEqual([["y"], expect.stringMatching(/part of the comment/)]);
    }
    expect(ode("# note \\", "", "x'=1")).toMatchObject({ states: ["x"], warnings: [] });
    expect(ode("# the delay \\tau", "x'=1")).toMatchObject({
      states: ["x"],
      warnings: [expect.stringMatching(/line 2, .*XPPAUT skips this line/)],
    });
  });

  it("a subscript that XPPAUT misreads is computed, with a warning", () => {
    expect(ode("x[3..3]'=[j*2]+[j + 1]+[4]").warnings).toEqual([]);
    const model = ode("x[3..3]'=[2*j]");
    expect([rateOf(model, 0), model.warnings]).toEqual([6, [expect.stringMatching(/subscript \[2\*j\]/)]]);
  });

  it("a derived parameter may use a function whose argument is named as a state", () => {
    expect(rateOf(ode("par a=2", "f(x)=3*x", "!b=f(a)", "!unused=x", "x'=b"), 0)).toBe(6);
  });

  it("arrays, blocks and shifts are written out", () => {
    const model = ode(
      "u[1..2]'=[j]*u[j+1]",
      "%[3..4]",
      "u[j]'=w[j-2]",
      "w[j-2]=sum(0,3)of(shift(u1,i'))",
      "%",
      "init u[1..4]=[j]",
    );
    expect(model.states).toEqual(["u1", "u2", "u3", "u4"]);
    const { t, states } = simulate(model, { to: 1e-7 });
    nearAll(
      model.states.map((name) => (states[name].at(-1) - states[name][0]) / t.at(-1)),
      [2, 6, 10, 10],
      1e-5,
    );
  });

  it("a set is a preset, without the options of XPPAUT", () => {
    expect(ode("par g=1", "x'=g", "set Moon {G=1.62, total=9 \\", " x=2,meth=euler}").presets).toEqual({
      moon: { g: 1.62, x: 2 },
    });
  });

  it("the language shows in the text when there is no name", () => {
    expect(parseModel(fixture("inputs/xpp-style.ode"))).toMatchObject({ language: "ode", states: ["x"] });
    expect(() => parseModel(fixture("inputs/xpp-style.ode"), { language: "dde" })).toThrow(InputError);
  });

  it("an error points into the file, through arrays and continued lines", () => {
    expect(() => ode("u[10..11]'=-u[j] \\", "  +BETTA", "par beta=1")).toThrow(
      /m.ode, line 2, column 4: unknown name "betta". Did you mean "beta"/,
    );
  });
});

describe("the start of a run", () => {
  const end = (...lines) => simulate(ode("x'=-delay(x,0.3)", ...lines), { to: 0.6 }).states.x.at(-1);

  it("init leaves the history at zero, and the delay needs no option", () =>
    near(end("init x=1"), 0.7, 1e-12));
  it("x(0)= sets both", () => near(end("x(0)=1"), 1 - 0.6 + 0.045, 1e-12));
  it("the later of the two sets the start", () => {
    near(end("x(0)=1", "init x=2"), 2 - 0.3 - 0.6 + 0.045, 1e-12);
    near(end("init x=2", "x(0)=1"), end("x(0)=1"), 1e-14);
  });
  it("a history may be a formula in t", () =>
    near(end("x(0)=t"), 0.045 - (0.3 ** 3 / 2 - 0.3 ** 3 / 6), 1e-10));
  it("a start that XPPAUT would read otherwise is warned of", () => {
    expect(
      ["1-t", "-2", "t", "1/4", "exp(t)"].map((past) => ode("x'=0", `x(0)=${past}`).warnings.length),
    ).toEqual([0, 0, 0, 1, 1]);
  });
  it("a named expression is delayed as a whole", () => {
    // XPPAUT takes 0 for its history, and ends at 0.
    near(simulate(ode("y=2*x", "x'=-delay(y,1)", "x(0)=1"), { to: 1 }).states.x.at(-1), -1, 1e-12);
  });
  it("a run passes jumps", () => {
    // A relay: x is a triangular wave of period 4.
    const { states, failures } = simulate(ode("x'=1-2*heav(delay(x,1))", "x(0)=0.5"), { to: 20.25 });
    expect(failures).toEqual([]);
    near(states.x.at(-1), 0.25, 1e-6);
  });
});

describe("other kinds of delay", () => {
  const history = "init x=1";
  it.each([
    [["x'=-x-2*delay(x,1+x^2)+1"], ["x' = -x - 2*x(t - 1 - x^2) + 1"]],
    [
      ["x'=1-x*int{k(t)#x^2} # a comment", "k(t)=t*exp(-3*t)"],
      ["x' = 1 - x*integral(s*exp(-3*s)*x(t-s)^2, s, 0, inf)"],
    ],
    [
      ["x'=1-int{exp(-a*t+a*t')*x^2/(1+(t-t'))}", "p a=3"],
      ["x' = 1 - integral(exp(-3*s)*x(t-s)^2/(1+s), s, 0, inf)"],
    ],
    [
      ["x'=1-INT[.25]{exp(-3*t) \\", "#f}", "f=x*delay(x,1)"],
      ["x' = 1 - integral(s^-0.25*exp(-3*s)*x(t-s)*x(t-s-1), s, 0, inf)"],
    ],
    [["x(t)=1-int{t*exp(-3*t)#x}*4"], ["x = 1 - 4*integral(s*exp(-3*s)*x(t-s), s, 0, inf)"]],
    [["volt x=1+delay(x,2)/2+int{0#x}"], ["x = 1 + x(t-2)/2"]],
    [
      ["x'=y", "0=y+z^3+delay(x,1)", "0=z-x", "solv z=1", "solve y"],
      ["x' = y", "solve z: z = x", "solve y: 0 = y + z^3 + x(t-1)"],
    ],
  ])("%s", (lines, twin) => {
    const [found, exact] = [ode(history, ...lines), modelOf(history, ...twin)].map((model) =>
      roots(model, { rightOf: -0.3 }),
    );
    expect(found.stateNames).toEqual(exact.stateNames);
    const figures = ({ state, roots: all, essential }) => [
      ...Object.values(state),
      ...all.flat(),
      essential ?? 0,
    ];
    nearAll(figures(found), figures(exact), 1e-10, 1);
    expect(found.warnings).toEqual(
      /int/i.test(lines[0]) ? [expect.stringMatching(/line 2, .*run from time 0/)] : [],
    );
  });

  it.each([
    [["x'=-x+int{exp(-t)#(1+x)}-int{exp(-t)#x}"], (t) => 1 - t * Math.exp(-t)],
    [
      ["x(t)=int[.5]{exp(-t)#y}", "y(t)=int[.5]{exp(-t)#z}", "z'=0", "init z=1"],
      (t) => Math.PI * (1 - Math.exp(-t)),
    ],
  ])("a simulation integrates from time 0: %s", (lines, exact) => {
    const { t, states } = simulate(ode("init x=1", ...lines), { to: 2 });
    near(states.x.at(-1), exact(t.at(-1)), 1e-6);
  });

  it("the new forms change no file that has none of them", () => {
    const model = ode("x'=-u(2)*g", "u(t)=t*x", "y=delay(y,1)", "g=gamma(3)", "gamma(n)=n+a", "p a=1");
    expect([model.states, model.parameters]).toEqual([["x"], { a: 1 }]);
    expect(rateOf(model, 1, { a: 2 })).toBe(-10);
  });
});

it.each([
  ["u(t)=1+int{exp(-t*x)#u}", "a state in the kernel"],
  ["u(t)=1+int{exp(-t')#u}", "t' in the kernel"],
  ["u(t)=1+int{exp(-t)#delay(u,1)}", "a delay within it"],
  ["u(t)=1+int{exp(-t)*g}\ng=exp(t)*u", "named expression that depends on the time"],
  ["u(t)=1+int{exp(-t)#int{exp(-t)#u}}", "within another integral"],
  ["u(t)=1+int[1]{exp(-t)#u}", "below 1"],
  ["solv y=1", "needs one variable of solve"],
  ["markov z 2", "markov"],
  ["w noise", "wiener"],
  ["global 1 x-1 {x=0}", "global"],
  ["table w % 3 0 1 t", "table"],
  ["special z=conv(even,2,1,w,x)", "special"],
  ["b x-x'", "bdry"],
  ["y(t+1)=y", "maps"],
  ["@ total=1,METH=disc", "maps"],
  ["@ meth=iter", "maps"],
  ["0=x+y", "algebraic"],
  ["#include more.ode", "#include"],
  ["y'=ran(1)", "random"],
  ["y'=bessely(0,y)", "bessely"],
  ["!b=x\ny'=b", "derived parameter that depends on a state"],
  ["!b=f(2)\nf(u)=u*c\nc=x\ny'=b", "derived parameter that depends on a state"],
  ["!b=t+1\ny'=b", "derived parameter that depends on a state or the time"],
  ["x(0)=y\ny'=0", "history that depends on a state"],
  ["y[2..4]'=y[j/2]", "division in a subscript"],
])("%s is refused by name", (line, name) => {
  expect(() => ode("x'=-x", line)).toThrow(new RegExp(`line 2, .*${name}`));
});

it("threads and saved results read the file in its own language", () => {
  const model = file("upper.ode", "P B=2 TAU=1\nX'=B*DELAY(X,TAU)/(1+DELAY(X,TAU)^10)-X\ni x=1\n");
  const swept = JSON.parse(
    hopfline(`sweep --grid B=2,3,4 --threads 2 --out upper --json -- roots ${model} --set Tau=0`).stdout,
  );
  nearAll(
    swept.jobs.map(({ result }) => result.state.x),
    [1, 2 ** 0.1, 3 ** 0.1],
    1e-12,
  );
  const saved = file("upper.json", JSON.stringify({ ...swept.jobs[1].result, name: undefined }));
  near(JSON.parse(hopfline(`roots ${saved} --json`).stdout).state.x, 2 ** 0.1, 1e-12);
});

describe("time and aux columns", () => {
  const end = (lines, to) => Object.values(simulate(ode(...lines), { to }).states)[0].at(-1);

  it.each([
    [["x'=if(t<1)then(heav(t-.5))else(mod(t,1))"], 3, 1.5],
    [["x'=erf(t)+erfc(t)+lgamma(3)"], 1, 1 + Math.LN2],
    [["x'=besselj(1.7,t)", "i x=-1"], 2, -0.22389077914123567],
    [["x'=besseli(1,t)", "i x=1"], 1, 1.2660658777520084],
    [["x'=erf*sum+angle(t)*period", "p erf=2,sum=3,period=2", "angle(u)=u"], 1, 7],
    [["u(t)=1-int{(t-t')*u}"], 2, Math.cos(2)],
    [["u(t)=1+int{t'*u}"], 1, Math.exp(0.5)],
    [["u(t)=sin(t)+int{exp(-t)#u}"], 1, 1 + Math.sin(1) - Math.cos(1)],
  ])("%s", (lines, to, exact) => near(end(lines, to), exact, 1e-9));

  it("a start at another time is warned of, if the equations read the time", () => {
    expect(ode("x'=t", "@ total=1,T0=5").warnings).toEqual([
      expect.stringMatching(/^.*line 2.*starts at t0/),
    ]);
    expect([...ode("x'=-x", "@ t0=5").warnings, ...ode("x'=t", "@ t0=0").warnings]).toEqual([]);
  });

  it("aux may read the past, and a bad one costs only its column", () => {
    const lines = [
      "x'=-x",
      "i x=1",
      "aux P.E=x^2*t",
      "aux d=delay(x,3)",
      "a j=int{exp(-t)#x}",
      "aux x=ln(x-.5)",
    ];
    const model = ode(...lines, "aux r=ran(1)", "aux s=1+$");
    const { t, aux, warnings } = simulate(model, { to: 4, every: 2 });
    nearAll(
      aux["p.e"],
      t.map((s) => s * Math.exp(-2 * s)),
      1e-9,
      1,
    );
    nearAll(aux.d, [0, 0, Math.exp(-1)], 1e-9, 1);
    nearAll(
      aux.j,
      t.map((s) => s * Math.exp(-s)),
      1e-9,
      1,
    );
    expect(aux.x).toEqual([Math.log(0.5), null, null]);
    expect(warnings).toEqual([
      expect.stringMatching(/column r is left out.*ran/),
      expect.stringMatching(/column s is left out/),
    ]);
    expect(
      hopfline(`simulate ${file("aux.ode", lines.join("\n"))} --to 4 --every 2 --out aux`).stdout,
    ).toMatch(/p\.e +0\.00134/);
    expect(read("aux/series.csv").split(/\r?\n/)[0]).toBe("t,x,p.e,d,j,aux_x");
  });
});
