import type { Ecosystem } from './ecosystem.ts';
import { below, exists } from './machine.ts';

const VENDORS = ['/opt/google/chrome', '/opt/microsoft/msedge'];

export const browsers: Ecosystem = {
  name: 'browsers',
  tools: (machine) => {
    const playwright = machine.folder('PLAYWRIGHT_BROWSERS_PATH') ?? machine.inCache('ms-playwright');
    const puppeteer = machine.folder('PUPPETEER_CACHE_DIR') ?? machine.inHome('.cache/puppeteer');
    const cypress = machine.folder('CYPRESS_CACHE_FOLDER') ?? machine.inCache('Cypress');
    // Playwright's tools keep profiles, with their cookies, beside the browsers.
    const builds = below(playwright, 1).filter((path) => /\/[a-z_-]+-\d+$/.test(path));
    return {
      show: [...builds, puppeteer, cypress, ...VENDORS],
      env: {
        PLAYWRIGHT_BROWSERS_PATH: builds.length > 0 ? playwright : machine.variable('PLAYWRIGHT_BROWSERS_PATH'),
        PUPPETEER_CACHE_DIR: [puppeteer].find(exists),
        CYPRESS_CACHE_FOLDER: [cypress].find(exists),
        ...machine.pass('CHROME_BIN CHROME_PATH PUPPETEER_EXECUTABLE_PATH'),
      },
    };
  },
};
