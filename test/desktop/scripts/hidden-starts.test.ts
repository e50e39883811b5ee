// Scripts whose own process tells nothing of when the lock begins.
import { test } from '../../bed/fixture.ts';
import { HIDDEN_STARTS } from '../support/lock-scripts.ts';
import { expectSupervised, titled } from './support.ts';

test.for(titled(HIDDEN_STARTS))('the lock is supervised behind a script that %s', expectSupervised);
