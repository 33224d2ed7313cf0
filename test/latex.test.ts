// LaTeX as it stands in manuscripts, each beside its twin in the plain language.
import { describe, expect, it } from "vitest";
import { InputError, parseModel, roots } from "../src/index.js";
import { nearComplex } from "./support/checks.js";
import { fixture } from "./support/models.js";
import { sameModel } from "./support/same-model.js";

const tex = String.raw;
const PAR = "par a=0.7, b=1.3, r=1.1, K=2.5, n=3, beta=2, gamma=0.9, tau=0.6, omega=1.7, d=0.2\n";
const rowsOf = (table: string): string[][] =>
  table
    .trim()
    .split("\n")
    .map((line) => line.split(" ==> ").map((side) => side.trim().replaceAll(" ¶ ", "\n")));

function errorOf(text: string): string {
  try {
    parseModel(text);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return (error as Error).message;
  }
  throw new Error("The model was accepted.");
}

it("the Mackey-Glass equation has its roots", () => {
  const model = parseModel(fixture("formats/model-latex-1.dde"));
  // At x = 1, λ = -1 - 4 exp(-2λ).
  const [re, im] = roots(model, {}).roots[0];
  const size = 4 * Math.exp(-2 * re);
  nearComplex([re, im], [-1 - size * Math.cos(2 * im), size * Math.sin(2 * im)], 1e-10);
});

describe("a right side", () => {
  it.each(
    rowsOf(tex`
rx\left(1 - \frac{x(t-\tau)}{K}\right) - \beta xy ==> r*x*(1 - x(t-tau)/K) - beta*x*y
rx(1 - x(t-\tau)/K)^2 ==> r*x*(1 - x(t-tau)/K)^2
r(1-x)^2 + x(t-\tau)^2 ==> r*(1-x)^2 + x(t-tau)^2
x^n(t-\tau) + x^{2}(t) - x^2(1-y) ==> x(t-tau)^n + x^2 - x^2*(1-y)
x{\left(t - \tau \right)} + x^{2}{\left(t \right)} - \sin{\left(y{\left(t \right)} \right)} ==> x(t-tau) + x^2 - sin(y)
{{x}^{2}}(t) + {{e}^{-ay}} ==> x^2 + exp(-a*y)
\dfrac12 x + \tfrac{a}2 - {a \over b + x} ==> x/2 + a/2 - a/(b+x)
\frac{a}{b}\frac{x}{y} + \frac{1}{2}(x - y) ==> a/b*x/y + (x-y)/2
\sqrt{x} + \sqrt[3]{y+1} + \sqrt[n]x + \sqrt2 ==> sqrt(x) + (y+1)^(1/3) + x^(1/n) + sqrt(2)
\bigl[a - x\bigr]\Big(b + \Bigg\{ y \Bigg\}\Big) ==> (a-x)*(b+y)
|x - y| + a|x|y - \left|1 - |y|\right| + \lvert x\rvert^3 + \big||x| - 2\big| ==> abs(x-y) + a*abs(x)*y - abs(1-abs(y)) + abs(x)^3 + abs(abs(x)-2)
e^{-d\tau}x + \mathrm{e}^{y} + {\rm e}^x y + ae^{-x^2} + \exp\{-x\} + \exp[y] ==> exp(-d*tau)*x + exp(y) + exp(x)*y + a*exp(-(x^2)) + exp(-x) + exp(y)
\sin^2 x + \cos^{2}(y) + \sin x^2 + \sin(x)^2 + \sin x \cos y ==> sin(x)^2 + cos(y)^2 + sin(x^2) + sin(x)^2 + sin(x)*cos(y)
a\cos\omega t + \sin 2\pi t + \tanh x(t-\tau) + \cos\omega\tau + \tanh{\beta x} ==> a*cos(omega*t) + sin(2*pi*t) + tanh(x(t-tau)) + cos(omega*tau) + tanh(beta*x)
\sin x (a\cos x + b \sin x) + \ln x\,(1 - y) ==> sin(x)*(a*cos(x) + b*sin(x)) + log(x)*(1-y)
\cos(\omega(t-\tau)) + \log_{10} x + \log_a y ==> cos(omega*(t-tau)) + log10(x) + log(y)/log(a)
a \cdot x \times y - 2.5\times10^{-3} + 1e-2 + .5x ==> a*x*y - 0.0025 + 0.01 + 0.5*x
\max\{x, y, 1\} - \min(x, y) + [x - 1]_+ + \lfloor 3y \rfloor + \lceil y \rceil ==> max(x,y,1) - min(x,y) + max(x-1,0) + floor(3*y) - floor(-y)
\operatorname{erf}(x) + \mathrm{sech}\,y + \operatorname{sgn}(x-1) + \text{tanh}(y) + exp(x) ==> erf(x) + sech(y) + sign(x-1) + tanh(y) + exp(x)
J_0(x) + I_{n}(y) + \Gamma(n)\gamma(x+1) + (n-1)! ==> besselj(0,x) + besseli(n,y) + 2*gamma*(x+1) + 2
\pi (t \bmod \tau)/\tau ==> pi*mod(t,tau)/tau
a\,x\;y\!\ b~K ==> a*x*y*b*K
βx − τ·y² + beta\,y + \upbeta ==> beta*x - tau*y^2 + beta*y + beta
-a x + b\dot{x}(t-\tau) + a y'(t-1) ==> -a*x + b*x'(t-tau) + a*y'(t-1)
x(t - 1 - x(t)) + x\left[t-\tau\right] ==> x(t-1-x) + x(t-tau)
\int_0^\infty e^{-as} x(t-s)\,ds ==> integral(exp(-a*s)*x(t-s), s, 0, inf)
\int_{0}^{\tau} e^{-ds} x(t-s) ds - dx ==> integral(exp(-d*s)*x(t-s), s, 0, tau) - d*x
\int\limits^{t}_{t-\tau} e^{-\gamma(t-u)} x^2(u) \,\mathrm{d}u\; y ==> integral(exp(-gamma*(t-u))*x(u)^2, u, t-tau, t)*y
\int_{-\infty}^t dt'\, e^{t'-t} x(t') + y ==> integral(exp(u-t)*x(u), u, -inf, t) + y
\int_0^1\int_0^{s} x(t-s-\theta)\,d\theta\,\mathrm{ds} ==> integral(integral(x(t-s-v), v, 0, s), s, 0, 1)
\int_0^\infty \frac{a^n s^{n-1}}{(n-1)!} e^{-as} x(t-s) \dd s ==> integral(a^n*s^(n-1)/2*exp(-a*s)*x(t-s), s, 0, inf)
\sum_{k=1}^{n} k x(t - k\tau) + \prod_{k=1}^2 (k + y) ==> x(t-tau) + 2*x(t-2*tau) + 3*x(t-3*tau) + (1+y)*(2+y)
\begin{cases} a & \text{if } x > 1, \\ -b & -1 < x \le 1 \text{ and } y \ge 1, \\ y, & \text{otherwise}. \end{cases} ==> if(x>1, a, if(x>-1 & x<=1 & y>=1, -b, y))
-x + a\left\{\begin{array}{ll} 1 & x \in [1, 2) \\ 0 & \mbox{else} \end{array}\right. ==> -x + a*if(x>=1 & x<2, 1, 0)
\begin{cases} x & \text{for $x<1$} \\ y & x \geq 1 \end{cases} ==> if(x<1, x, y)
`),
  )("%s", (latex, plain) => {
    const model = parseModel(`${PAR}\\dot{x} = ${latex}\ny' = -y`);
    sameModel(model, parseModel(`${PAR}x' = ${plain}\ny' = -y`));
    expect(model.warnings.filter((text) => text.includes("line"))).toEqual([]);
  });
});

describe("the layout of a system", () => {
  const twin = parseModel(`${PAR}x' = a*x - b*(x*y + y)\ny' = -y + x(t-tau)`);
  const [F, G] = ["ax - b(xy + y)", tex`-y + x(t-\tau)`];
  it.each([
    tex`$\dot x = ${F}$, $\dot y = ${G}$.`,
    tex`$$ x' = ${F} $$ and \(y^{\prime} = ${G}\)`,
    tex`\[ \frac{dx}{dt} = ${F}, \qquad \frac{\mathrm{d}y(t)}{\mathrm{d}t} = ${G}. \]`,
    tex`\begin{equation}\label{eq:a_1} dx/dt = ${F} \end{equation} ¶ where ¶ \begin{equation*} ¶ \frac{d}{dt}y(t) = ${G}\,. \tag{2.1} ¶ \end{equation*}`,
    tex`\begin{align} ¶ \dot{x} &= ${F}, \label{a} \\[2mm] % the prey, 50\% ¶ \dot{y} &= ${G}; \nonumber ¶ \end{align}`,
    tex`\begin{align*} \dot{x} &= ${F} & \dot{y} &= ${G} \end{align*}`,
    tex`\begin{eqnarray} x'(t) & = & ax \nonumber \\ && - b\Big(xy \\ && + y\Big), \\ y'(t) &=& ${G} \end{eqnarray}`,
    tex`\begin{equation}\begin{split} \dot x ={}& ax - b\left(xy \right. \\ & \left. {}+ y\right) \\ -\dot y ={}& y - x(t-\tau) \end{split}\end{equation}`,
    tex`\begin{gather} \frac{{\rm d}x}{{\rm d}t} = ${F} \\ \frac{\mathrm{dy}}{\mathrm{dt}} = ${G} \end{gather}`,
    tex`\begin{cases} \displaystyle \dot x = ${F}, & t > 0, \\ \dot y = ${G}, & t \ge 0 \end{cases}`,
    tex`\[\left\{\begin{array}{r@{}c@{}l} \dot x &=& ${F} \\ \dot y &=& ${G} \\ \end{array}\right.\]`,
    tex`\[\left. \begin{aligned}[t] \dot x &= ${F} \\ \dot y &= ${G} \end{aligned} \right\}\]`,
    tex`\[\left\{ {\begin{array}{*{20}{l}} {\dot x = ${F}} \\ {\dot y = ${G}} \end{array}} \right.\]`,
    tex`\left\{ \dot x = ${F} \\ \dot y = ${G} \right.`,
    tex`\begin{subequations}\begin{alignat}{2} \dot x &= f(x, y) \\ \dot y &= ${G} \end{alignat}\end{subequations} ¶ where $f(u, v) := au - b(uv + v)$.`,
    tex`% A comment. ¶ \dot x = ax % another ¶   - b(xy + y) # and one more ¶ y' = -y + x(t - tau) % plain`,
    tex`\newcommand{\ddt}[1]{\frac{\D #1}{\D t}} ¶ \def\D{\mathrm{d}} ¶ \ddt{x} = ${F} ¶ \ddt y = ${G}`,
    tex`$ẋ = ${F}$ ¶ $y(t)' = ${G}$`,
  ])("%s", (latex) => sameModel(parseModel(PAR + latex.replaceAll(" ¶ ", "\r\n")), twin));
});

describe("a whole model", () => {
  it.each(
    rowsOf(tex`
par m=2, c=0.1, k=3 ¶ m\ddot{x} + c\dot{x} + kx = \dot x(t-1)^2 ==> par m=2, c=0.1, k=3 ¶ m*x'' + c*x' + k*x = x'(t-1)^2
par m=2, c=0.1 ¶ $mx'' + cx' = -x$ ==> par m=2, c=0.1 ¶ m*x'' + c*x' = -x
\frac{\mathrm{d}^2x}{\mathrm{d}t^2} + \left(\frac{dx}{dt}\right)^2 = -x ==> x'' + x'^2 = -x
x^{(3)} + x^{\prime\prime} = -x ==> x''' + x'' = -x
par c=0.2 ¶ \frac{d}{dt}\left[x(t) - c x(t-1)\right] = -x ==> par c=0.2 ¶ x' = -x + c*x'(t-1)
par eps=0.1 ¶ \varepsilon\dot v = -v ==> par eps=0.1 ¶ eps*v' = -v
par beta_12=2, beta21=3, β₃=4, tau_m=5, x_tau=6, Kmax=7 ¶ init x2=1 ¶ \dot x_1 = \beta_{12}x_2 + \beta_{2,1} + \beta_3x_1 \\ \dot{x_2} = \tau_{\mathrm{m}} + x_{\tau} + K_{\max} + \tau_\text{m} ==> par beta_12=2, beta21=3, β₃=4, tau_m=5, x_tau=6, Kmax=7 ¶ init x2=1 ¶ x_1' = 2*x2 + 3 + 4*x_1 ¶ x2' = 23
par gbar_Na=2, xhat=3, N_star=4, k_on=5, ΔT=6 ¶ \dot{\bar x} = \bar{g}_{\mathrm{Na}} \bar x + \hat x + N^* + k_on \Delta T ==> par gbar_Na=2, xhat=3, N_star=4, k_on=5, ΔT=6 ¶ x_bar' = 2*x_bar + 37
par beta=2, mu=1 ¶ \dot S = -\beta SI, \quad \dot I = \beta SI - \mu I ==> par beta=2, mu=1 ¶ S' = -beta*S*I ¶ I' = beta*S*I - mu*I
init θ=1 ¶ angle θ ¶ \dot\theta = \sin\varphi \\ \dot\varphi = \phi \\ \dot\phi = 1 ==> init θ=1 ¶ angle θ ¶ θ' = sin(varphi) ¶ varphi' = phi ¶ phi' = 1
par rate=2, r=3, a=1 ¶ \frac{dCa}{dt} = -rate\,Ca + r\mathrm{Ca} ==> par rate=2, r=3, a=1 ¶ Ca' = Ca
par \alpha=\frac{1}{2}, \tau_1 = 2\pi ¶ init x = \alpha ¶ \dot x = -\alpha x(t-\tau_1) ==> par alpha=1/2, tau_1=2*pi ¶ init x=alpha ¶ x' = -alpha*x(t-tau_1)
par e=2 ¶ \dot x = ex + e^2 + \mathrm{e}^{x} + \mathit{e}^{x} ==> par e=2 ¶ x' = e*x + e^2 + exp(x) + e^x
par f=2 ¶ \omega = 2\pi f ¶ \dot x = \cos(\omega(t-1)) - N(t-1) ¶ $N(t) = x^2$ ==> par f=2 ¶ x' = cos(4*pi*(t-1)) - x(t-1)^2
par f=2 ¶ w = 2*f ¶ g(u) = u^2 ¶ \dot x = w(t-1) + g^3(x) + xg(x) ==> par f=2 ¶ x' = 4*(t-1) + x^6 + x^3
\dot x = -x(t-1), \quad x(\theta) = 1 + \theta, \quad \theta \in [-1, 0], \quad x(0) = 2 ==> x' = -x(t-1) ¶ history x = 1 + t ¶ x(0) = 2
\ddot x = -x \\ x(t) = 1, \; -1 \le t \le 0 \\ \dot x(0) = 3 ==> x'' = -x ¶ history x = 1 ¶ x'(0) = 3
b(t) = \int_1^3 b(t-s)(1 - b(t-s))\,ds ==> b = integral(b(t-s)*(1 - b(t-s)), s, 1, 3)
\dot x = -x(t-s) ¶ solve s: \int_0^s (1 + x(t-u))\,du = 1 ==> x' = -x(t-s) ¶ solve s: integral(1 + x(t-u), u, 0, s) = 1
par eta=0.1 ¶ complex E ¶ \dot E = (1 + 3i)NE + \eta E(t-20) + \bar E + \mathrm{i}E^*(t-1) \\ \dot N = 1 - |E|^2 + \operatorname{Re} E ==> par eta=0.1 ¶ complex E ¶ E' = (1+3*i)*N*E + eta*E(t-20) + conj(E) + i*conj(E(t-1)) ¶ N' = 1 - abs(E)^2 + re(E)
par n=2, W=[[0,1],[2,3]], D=[1,2;3,4] ¶ \dot x_j = -x_j + \sum_{k=1}^{n} W_{jk}\tanh(x_k(t - D_{j,k})), \quad j = 1,\dots,n ==> par n=2, W=[[0,1],[2,3]], D=[1,2;3,4] ¶ x[j]' = -x[j] + sum(W[j,k]*tanh(x[k](t - D[j,k])), k, 1, n) for j in 1..n
par n=2, W=[[0,1],[2,3]] ¶ \dot{x}_j = \sum_{k=1}^n W_{jk}x_k + W_{21}  for j in 1..n ==> par n=2, W=[[0,1],[2,3]] ¶ x[j]' = sum(W[j,k]*x[k], k, 1, n) + 2 for j in 1..n
par N=3, omega=[1,2,3] ¶ \[\dot\theta_i = \omega_i + \frac1N\sum_{\substack{j=1\\ j\ne i}}^N \cos(\theta_j - \theta_i) \quad (i = 1,2,\ldots,N)\] ==> par N=3, omega=[1,2,3] ¶ theta[i]' = omega[i] + (sum(cos(theta[j] - theta[i]), j, 1, N) - 1)/N for i in 1..N
par n=4 ¶ \begin{align} \dot u_1 &= u_2 \\ \dot u_j &= u_{j-1} - u_{j+1}, & 2 \le j \le n-1 \\ \dot u_n &= -u_{n-1} \end{align} ==> par n=4 ¶ u[1]' = u[2] ¶ u[j]' = u[j-1] - u[j+1] for j in 2..n-1 ¶ u[n]' = -u[n-1]
\begin{cases} \dot u_i = v_i \\ \dot v_i = -u_{3-i} \end{cases} \quad i = 1, 2 ==> u[i]' = v[i] for i in 1..2 ¶ v[i]' = -u[3-i] for i in 1..2
`),
  )("%s", (latex, plain) => sameModel(parseModel(latex), parseModel(plain), true));

  it("warns of a last case that may not hold", () => {
    const { warnings } = parseModel(tex`\dot x = \begin{cases} 1 & x < 0 \\ 2 & x > 1 \end{cases}`);
    expect(warnings[0]).toMatch(/^line 1, column 37: this last case/);
  });
});

describe("a released plain model", () => {
  it("keeps beta and β apart, also with LaTeX in a comment", () => {
    const model = parseModel("par beta=1, β=2 # $\\beta$\nx' = beta - β*x");
    sameModel(model, parseModel("x' = 1 - 2*x"));
  });
  it("may end a name with an underscore before a brace", () => {
    sameModel(parseModel("x_' = -x_{t - 1}"), parseModel("x_' = -x_(t - 1)"));
  });
});

describe("an error is placed at the mark", () => {
  it.each(
    rowsOf(tex`
\dot x = §1/2x ==> \frac{1}{2} x or \frac{1}{2 x}
\dot x = §a/bx ==> \frac{a}{b} x or \frac{a}{b x}
\dot x = §a/b(1-x) ==> \frac{a}{b} (1-x) or \frac{a}{b (1-x)}
\dot x = §\sin x\,a ==> \sin(x) a or \sin(x a)
\dot x = §\tanh\beta x ==> \tanh(\beta) x or \tanh(\beta x)
\dot x = §\sin x/2 ==> \sin(x)/2 or \sin(x/2)
\dot x = §\ln x(1-x) ==> \ln(x) (1-x) or \ln(x (1-x))
\dot x = §\cos\omega(t-\tau) ==> \cos(\omega) (t-\tau) or \cos(\omega (t-\tau))
\dot x = §\sin^{-1} x ==> inverse function
\dot x = §x^12 ==> x^{12} or x^1 \cdot 2
\dot x = §2\frac{1}{2} ==> 2 + \frac{1}{2} or 2 \cdot \frac{1}{2}
\dot x = §1\,000 x ==> 1000 or 1 \cdot 000
\dot x = 0{,}§5 x ==> point, not a comma
\dot x = §{a+b}x ==> (a+b) or a+b with no brackets
\dot x = §\beta(t) x ==> which is constant
\dot x = (§t - a \bmod b) ==> (t - a) \bmod b or
\dot x = §x^{(2)} ==> x'' or x^2
\dot x = §(x + a)(t - 1) ==> delay(
\dot x = a §- \\ - x ==> repeated after the line break
par rN=1 ¶ \dot N = §rN ==> could mean rN or r*N
par e=1 ¶ \dot x = §e^{-x} ==> \exp(-x) or \mathit{e}^{-x}
par β=1 ¶ \dot x = §\beta x ==> "beta" or "β"
par k_1=1, k_1x=2 ¶ \dot x = §k_1x ==> k_{1x} or k_1 x
par x_1=1 ¶ \dot x_j = §x_1, j = 1, 2 ==> the entry x[1]
\dot x = §\beta_{13} x ==> unknown name "\beta_{13}". Declare it, as in par beta_13=1
\dot x = §aqx ==> no product of known ones
\dot x_j = §j ==> give its range
\dot x_j = §q_j x_j, j = 1, 2 ==> it needs an array
\dot x = §H(x) ==> heav
\dot x = §x_\tau ==> define x_\tau = x(t - \tau)
\dot x = §x^-1 ==> x^{-1}
\dot x = §x\left(\cos t\right) ==> to multiply write x*\left(\cos
\dot x = §\frak{a}{b} ==> Did you mean "\frac"?
\dot x = §\mine x ==> \newcommand
\dot x = \frac{a}§{b ==> never closed
\dot x = §\left( a ==> never closed
\dot x = §(a] ==> another kind
\dot x = §|x ==> modulus
\dot x = x \quad §(1) ==> is no equation
\dot x = a \\ §x ==> is no equation
\dot x = a §= b ==> second =
§\begin{align} \dot x = a \end{gather} ==> has no \end{align}
W = §\begin{pmatrix} 1 \end{pmatrix} ==> par W =
\dot x = §\int_0^1 x(t-s) ==> lacks its variable
\dot x = §\sum_k x ==> both of its ends
\dot x_j = 1, j = §1, 3, \dots, 9 ==> steps of 1
\dot x = 1, §j = 1, \dots, n ==> serves none
\frac{d}{dt}§(x^2) = 1 ==> write out the derivative
§\frac{d^2x}{dt} = 1 ==> orders
§\frac{\partial x}{\partial a} = 1 ==> by the time t only
\def\loop{\loop} ¶ \dot x = §\loop ==> nests at most
`),
  )("%s", (marked, words) => {
    const text = PAR + marked;
    const lines = text.slice(0, text.indexOf("§")).split("\n");
    const message = errorOf(text.replace("§", ""));
    expect(message).toContain(words);
    expect(message).toContain(`line ${lines.length}, column ${(lines.at(-1) as string).length + 1}:`);
  });
});
