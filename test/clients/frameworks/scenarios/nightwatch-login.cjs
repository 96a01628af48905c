describe('the application', () => {
  it('shows mocked data, and lets a user log in', async (browser) => {
    // Nightwatch mocks over a CDP connection of its own, to the `debuggerAddress` of the reply.
    await browser.network.mockResponse(new URL('/data', process.env.APP).href, { status: 200, body: 'mocked' });
    await browser.navigateTo(process.env.APP).click('#load').assert.titleEquals('mocked');

    await browser.click('#ask').alerts.setText('Ann').alerts.accept().assert.titleEquals('Ann');
    await browser.frame(0).click('button').assert.textEquals('button', 'pressed').frameParent();

    await browser
      .setValue('[name=user]', 'ann')
      .setValue('[name=password]', 'sécret')
      .click('option:last-child')
      .click('#submit')
      .waitForElementVisible('h1')
      .assert.textEquals('h1', 'Hello');
  });

  after((browser) => browser.end());
});
