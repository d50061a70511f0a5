import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');

/** A full collection, for what must not depend on an object that is only weakly held. */
export const collectGarbage: () => void = runInNewContext('gc');
