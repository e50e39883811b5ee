import { describeProblem, type Problem } from '../config/load.ts';

/** A file of the user's, and a line in it. */
export type Place = Omit<Problem, 'message'>;

export class DotfileError extends Error {
  constructor(place: Place, message: string) {
    super(describeProblem({ ...place, message }));
  }
}
