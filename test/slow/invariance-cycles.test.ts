// The cycles of models from many fields, written in other ways.
import { expect, test } from "vitest";
import { violations } from "../support/changes.js";
import { gauntletModel } from "../support/variants.js";

const NAMES = `basal-ganglia calcium-goldbeter circadian-scheper commodity-price cooperative-hunting ctl-delay
  her1-her7 hiv-culshaw-ruan hopfield-ring hpa-axis injected-laser jansen-rit kaldor-kalecki
  laser-current-feedback lasota-wazewska measles-behaviour optoelectronic-oscillator platelets
  pyragas-rossler ratio-dependent rijke-tube sir-treatment sis-backward sunflower toggle-switch
  traffic-three-cars tumour-immune wangersky-cunningham wolbachia bonhoeffer-mild`.split(/\s+/);
const LISTS = [["guess", "range", "order"], ["units", "form"], ["origin"]];

test.each(NAMES)("%s", (name) => {
  expect(violations(gauntletModel(name), LISTS, name.length, true)).toEqual([]);
});
