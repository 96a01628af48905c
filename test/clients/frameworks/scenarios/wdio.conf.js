const { BROWSER, BROWSER_ARG, DRIVER, OUTPUT } = process.env;

export const config = {
  specs: ['./wdio-login.js'],
  framework: 'mocha',
  mochaOpts: { timeout: 120_000 },
  waitforTimeout: 30_000,
  logLevel: 'error',
  cacheDir: OUTPUT,
  capabilities: [
    {
      browserName: 'chrome',
      'goog:chromeOptions': { binary: BROWSER, args: ['--headless', BROWSER_ARG] },
      'wdio:chromedriverOptions': { binary: DRIVER },
    },
  ],
};
