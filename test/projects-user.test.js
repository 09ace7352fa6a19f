import { projectSuite } from './support/project-suite.js';
import { USER } from './support/world.js';

projectSuite(USER);
