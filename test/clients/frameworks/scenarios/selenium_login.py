import os

from selenium import webdriver
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.virtual_authenticator import VirtualAuthenticatorOptions
from selenium.webdriver.support import expected_conditions as until
from selenium.webdriver.support.ui import Select, WebDriverWait
from unittest import TestCase

check = TestCase()
options = webdriver.ChromeOptions()
options.binary_location = os.environ["BROWSER"]
options.add_argument(os.environ["BROWSER_ARG"])
options.add_experimental_option("excludeSwitches", ["enable-automation"])
options.set_capability("goog:loggingPrefs", {"browser": "ALL"})

with webdriver.Chrome(service=Service(os.environ["DRIVER"]), options=options) as driver:
    wait = WebDriverWait(driver, 30, 0.05)
    driver.get(os.environ["APP"])
    with check.assertRaises(NoSuchElementException):
        driver.find_element(By.ID, "missing")

    driver.find_element(By.ID, "ask").click()
    prompt = wait.until(until.alert_is_present())
    prompt.send_keys("Ann")
    prompt.accept()
    wait.until(until.title_is("Ann"))

    ActionChains(driver).click(driver.find_element(By.ID, "load")).perform()
    wait.until(until.title_is("ok"))
    check.assertRegex(" ".join(entry["message"] for entry in driver.get_log("browser")), '"loading" 1')

    upload = driver.find_element(By.CSS_SELECTOR, "[type=file]")
    upload.send_keys(os.environ["UPLOAD"])
    check.assertEqual(driver.execute_script("return arguments[0].files[0].text()", upload), "uploaded")

    wait.until(until.frame_to_be_available_and_switch_to_it(0))
    driver.find_element(By.TAG_NAME, "button").click()
    wait.until(until.text_to_be_present_in_element((By.TAG_NAME, "button"), "pressed"))
    driver.switch_to.default_content()

    driver.add_virtual_authenticator(VirtualAuthenticatorOptions())
    check.assertEqual(driver.get_credentials(), [])
    driver.remove_virtual_authenticator()
    check.assertIn("product", driver.execute_cdp_cmd("Browser.getVersion", {}))

    user = driver.find_element(By.NAME, "user")
    user.clear()
    user.send_keys("ann")
    Select(driver.find_element(By.NAME, "role")).select_by_visible_text("admin")
    driver.find_element(By.NAME, "password").send_keys("sécret", Keys.ENTER)
    check.assertEqual(wait.until(until.presence_of_element_located((By.TAG_NAME, "h1"))).text, "Hello")
    with check.assertRaises(StaleElementReferenceException):
        user.click()
