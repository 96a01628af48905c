describe('the application', () => {
  it('shows mocked data, and lets a user log in', async () => {
    const mock = await browser.mock(new URL('/data', process.env.APP).href);
    mock.respond('mocked');
    await browser.url(process.env.APP);
    await $('#load').click();
    await expect(browser).toHaveTitle('mocked');

    await browser.switchFrame($('iframe'));
    await $('button').click();
    await expect($('button')).toHaveText('pressed');
    await browser.switchFrame(null);

    await $('[name=user]').setValue('ann');
    await $('[name=password]').setValue('sécret');
    await $('select').selectByVisibleText('admin');
    await $('aria/Log in').waitForExist();
    await $('button=Log in').click();
    await expect($('h1')).toHaveText('Hello');

    await browser.reloadSession();
    await expect(browser).toHaveUrl('about:blank');
  });
});
