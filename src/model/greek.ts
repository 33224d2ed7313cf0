// Names as a paper prints them.

const LETTERS =
  "alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Sigma Σ Phi Φ Psi Ψ Omega Ω";
export const GREEK = new Map([...LETTERS.matchAll(/(\w+) (.)/g)].map(([, word, letter]) => [word, letter]));

/** With those whose words, such as Pi, more often mean something else. */
export const LATEX_GREEK = new Map([
  ...GREEK,
  ...Object.entries({ iota: "ι", upsilon: "υ", Xi: "Ξ", Pi: "Π", Upsilon: "Υ" }),
]);

export function typeset(name: string): string {
  return name.replace(/^[A-Za-z]+(?=\d*$|_)/, (word) => GREEK.get(word) ?? word).replace(/\p{Cc}/gu, " ");
}
