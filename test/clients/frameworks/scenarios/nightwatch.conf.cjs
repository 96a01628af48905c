const { BROWSER, BROWSER_ARG, DRIVER, DRIVER_PORT, OUTPUT } = process.env;

module.exports = {
  src_folders: ['nightwatch-login.cjs'],
  output_folder: OUTPUT,
  usage_analytics: { enabled: false },
  globals: { waitForConditionTimeout: 30_000 },
  webdriver: { start_process: true, server_path: DRIVER, port: Number(DRIVER_PORT), log_path: OUTPUT },
  test_settings: {
    default: {
      desiredCapabilities: {
        browserName: 'chrome',
        'goog:chromeOptions': { w3c: true, binary: BROWSER, args: [BROWSER_ARG] },
      },
    },
  },
};
