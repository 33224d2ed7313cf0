/** Counts of the work done so far in this thread. They affect no result. */
export const tally = {
  steps: 0,
  rejectedSteps: 0,
  newtonSteps: 0,
  factorisations: 0,
  gmresSteps: 0,
  arnoldiSteps: 0,
  determinants: 0,
};
