require 'capybara'
require 'selenium-webdriver'

Capybara.default_max_wait_time = 30
Capybara.register_driver :bidi_mapper do |app|
  options = Selenium::WebDriver::Chrome::Options.new(binary: ENV['BROWSER'], args: [ENV['BROWSER_ARG']])
  service = Selenium::WebDriver::Service.chrome(path: ENV['DRIVER'], port: ENV['DRIVER_PORT'].to_i)
  Capybara::Selenium::Driver.new(app, browser: :chrome, options: options, service: service)
end

page = Capybara::Session.new(:bidi_mapper)
page.visit ENV['APP']
page.accept_prompt('Name?', with: 'Ann') { page.click_button 'Ask' }
page.assert_title 'Ann'

page.within_frame(0) do
  page.click_button 'press'
  page.assert_text 'pressed'
end

window = page.window_opened_by { page.click_link 'New window' }
page.within_window(window) { page.assert_selector 'h1', text: 'Hello' }
window.close

upload = page.find('[type=file]')
upload.attach_file ENV['UPLOAD']
raise 'The upload is missing' unless upload.evaluate_script('this.files[0].size') == 8

page.fill_in 'user', with: 'ann'
page.fill_in 'password', with: "s\u00e9cret"
page.select 'admin', from: 'role'
page.click_button 'Log in'
page.assert_selector 'h1', text: 'Hello'

# Capybara resets the session between tests, and looks at the driver's version to choose how.
page.execute_script 'document.cookie = "seen=yes"; localStorage.seen = "yes"'
page.reset!
page.visit ENV['APP']
raise 'The reset left state behind' unless page.evaluate_script('document.cookie + localStorage.length') == '0'
page.quit
