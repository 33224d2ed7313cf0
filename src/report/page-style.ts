// The style sheet of the page.

export const PAGE_STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #111; background: #fff; max-width: 1400px; margin: 0 auto; padding: 12px 24px 40px; }
h1 { font-size: 1.45rem; margin: 0.3em 0 0.1em; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 1.5em 0 0.5em; padding-bottom: 0.15em; border-bottom: 1px solid #ccc; }
p { margin: 0.35em 0; }
.quiet, footer { color: #555; font-size: 0.87rem; }
footer { margin-top: 2.5em; }
.failure, .warning { border-left: 5px solid #e69f00; background: #fdf6e7; padding: 0.3em 0.7em; }
.failure { border-color: #d55e00; background: #fdeee4; }
.scroll { overflow: auto; max-height: 34em; }
math { font-size: 1.2rem; font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; }
.equation { margin: 0.55em 0; }
pre { background: #f6f6f6; padding: 0.7em; margin: 0.4em 0; overflow: auto; font-size: 0.85rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15em 0.7em; text-align: left; border-bottom: 1px solid #e3e3e3; }
th { position: sticky; top: 0; background: #fff; border-color: #111; }
.number { text-align: right; white-space: nowrap; }
summary { cursor: pointer; margin: 0.4em 0; }
button, select { font: inherit; font-size: 0.87rem; color: inherit; background: #f6f6f6; border: 1px solid #767676; border-radius: 4px; padding: 0.1em 0.55em; cursor: pointer; }
:focus-visible { outline: 3px solid #0072b2; outline-offset: 1px; }
.bar { display: flex; flex-wrap: wrap; gap: 0.4em; align-items: center; margin: 0.35em 0; }
select { max-width: 9em; }
.bar label { margin-right: 0.5em; }
#figures { display: flex; flex-wrap: wrap; gap: 1em 2em; align-items: flex-start; }
figure { margin: 0; flex: 1 1 560px; max-width: 720px; min-width: 0; }
figure svg { display: block; width: 100%; height: auto; }
.surface { position: relative; cursor: crosshair; user-select: none; }
.surface > .marks { position: absolute; inset: 0; height: 100%; pointer-events: none; }
.readout { min-height: 2.9em; }
.inspector { flex: 1 1 420px; max-width: 720px; display: grid; grid-template-columns: 1fr 1fr; gap: 0.3em 1em; align-content: start; }
.inspector .bar { justify-content: flex-end; margin: 0; }
.inspector figcaption { margin-right: auto; font-weight: 600; font-size: 0.87rem; }
@media print { .bar, .marks, .help { display: none; } .scroll { max-height: none; } }
`;
