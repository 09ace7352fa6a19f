import { describe } from 'vitest';
import { gitSuite } from './support/git-suite.js';
import { makeWorld, USER } from './support/world.js';

describe('as root', () => gitSuite(() => makeWorld()));
describe('as an ordinary user', () => gitSuite(() => makeWorld({ uid: USER })));
