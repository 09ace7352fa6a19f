import { projectSuite } from './support/project-suite.js';

projectSuite();
