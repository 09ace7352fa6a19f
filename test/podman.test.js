import { containerSuite } from './support/container-suite.js';

containerSuite('podman');
