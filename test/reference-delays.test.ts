import { cases, checkCycles, checkHopfPoints, SLOW } from "./support/other-delays.js";

for (const name of Object.keys(cases)) checkHopfPoints(name);
for (const name of Object.keys(cases)) if (!SLOW.includes(name)) checkCycles(name);
