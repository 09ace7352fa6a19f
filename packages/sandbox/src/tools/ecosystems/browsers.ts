import type { Ecosystem } from './ecosystem.ts';
import { below, ifExists } from './host-locations.ts';

const VENDORS = ['/opt/google/chrome', '/opt/microsoft/msedge'];

export const browsers: Ecosystem = {
  name: 'browsers',
  tools: (host) => {
    const playwright = host.folder('PLAYWRIGHT_BROWSERS_PATH') ?? host.inCache('ms-playwright');
    const puppeteer = host.folder('PUPPETEER_CACHE_DIR') ?? host.inHome('.cache/puppeteer');
    const cypress = host.folder('CYPRESS_CACHE_FOLDER') ?? host.inCache('Cypress');
    // Playwright's tools keep profiles, with their cookies, beside the browsers.
    const builds = below(playwright, 1).filter((path) => /\/[a-z_-]+-\d+$/.test(path));
    return {
      show: [...builds, puppeteer, cypress, ...VENDORS],
      env: {
        PLAYWRIGHT_BROWSERS_PATH: builds.length > 0 ? playwright : host.variable('PLAYWRIGHT_BROWSERS_PATH'),
        PUPPETEER_CACHE_DIR: ifExists(puppeteer),
        CYPRESS_CACHE_FOLDER: ifExists(cypress),
        ...host.variables('CHROME_BIN CHROME_PATH PUPPETEER_EXECUTABLE_PATH'),
      },
    };
  },
};
