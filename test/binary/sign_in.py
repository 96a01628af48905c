"""A script as written for chromedriver. It prints the driver's version."""
from selenium import webdriver
from selenium.webdriver.common.by import By

options = webdriver.ChromeOptions()
options.add_argument("--headless=new")
with webdriver.Chrome(options=options) as driver:
    driver.get("data:text/html,<input><button onclick='document.title=previousSibling.value'>Sign in</button>")
    driver.find_element(By.TAG_NAME, "input").send_keys("Ada")
    driver.find_element(By.TAG_NAME, "button").click()
    assert driver.title == "Ada", driver.title
    print(driver.capabilities["chrome"]["chromedriverVersion"])
