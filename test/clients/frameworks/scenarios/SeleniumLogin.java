import static org.openqa.selenium.support.ui.ExpectedConditions.*;

import java.io.File;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openqa.selenium.*;
import org.openqa.selenium.bidi.module.LogInspector;
import org.openqa.selenium.chrome.*;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.support.ui.*;

public class SeleniumLogin {
  public static void main(String[] arguments) throws Exception {
    var service = new ChromeDriverService.Builder().usingDriverExecutable(new File(System.getenv("DRIVER"))).build();
    var options = new ChromeOptions().setBinary(System.getenv("BROWSER")).addArguments(System.getenv("BROWSER_ARG"));
    options.setCapability("webSocketUrl", true);
    options.setUnhandledPromptBehaviour(UnexpectedAlertBehaviour.IGNORE);
    var driver = new ChromeDriver(service, options);
    try {
      var wait = new WebDriverWait(driver, Duration.ofSeconds(30), Duration.ofMillis(50));
      var logged = new CompletableFuture<String>();
      new LogInspector(driver).onConsoleEntry(entry -> logged.complete(entry.getText()));
      driver.get(System.getenv("APP"));

      driver.findElement(By.id("ask")).click();
      var prompt = wait.until(alertIsPresent());
      prompt.sendKeys("Ann");
      prompt.accept();
      wait.until(titleIs("Ann"));

      new Actions(driver).click(driver.findElement(By.id("load"))).perform();
      check("loading 1", logged.get(30, TimeUnit.SECONDS));

      var first = driver.getWindowHandle();
      driver.switchTo().newWindow(WindowType.TAB).get(System.getenv("APP"));
      driver.manage().addCookie(new Cookie("seen", "yes"));
      driver.close();
      driver.switchTo().window(first);
      check("seen=yes", driver.executeScript("return document.cookie"));

      var user = driver.findElement(By.name("user"));
      check("guest", user.getAttribute("value"));
      user.clear();
      user.sendKeys("ann");
      driver.findElement(By.name("password")).sendKeys("s\u00e9cret");
      new Select(driver.findElement(By.name("role"))).selectByVisibleText("admin");
      driver.findElement(By.id("submit")).click();
      var heading = wait.until(visibilityOfElementLocated(By.tagName("h1")));
      check("Hello", heading.getText());
      check("PNG", new String(heading.getScreenshotAs(OutputType.BYTES), 1, 3));
    } finally {
      driver.quit();
    }
  }

  static void check(Object expected, Object actual) {
    if (!expected.equals(actual)) throw new AssertionError("Expected " + expected + ", got " + actual);
  }
}
