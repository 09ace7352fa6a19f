import { describe } from 'vitest';
import { lostWorkSuite } from './support/lost-work-suite.js';
import { makeWorld, USER } from './support/world.js';

describe('as root', () => lostWorkSuite(() => makeWorld()));
describe('as an ordinary user', () => lostWorkSuite(() => makeWorld({ uid: USER })));
