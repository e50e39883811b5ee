// Scripts that guard, retry or restart on their own, and scripts in other languages.
import { test } from '../../bed/fixture.ts';
import { ELABORATE } from '../support/lock-scripts.ts';
import { expectSupervised, titled } from './support.ts';

test.for(titled(ELABORATE))('the lock is supervised behind a script that %s', expectSupervised);
