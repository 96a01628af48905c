import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeOptions;

/** A program as written for chromedriver. It prints the driver's version. */
public class SignIn {
  public static void main(String[] args) {
    ChromeDriver driver = new ChromeDriver(new ChromeOptions().addArguments("--headless=new"));
    try {
      driver.get("data:text/html,<input><button onclick='document.title=previousSibling.value'>Sign in</button>");
      driver.findElement(By.tagName("input")).sendKeys("Ada");
      driver.findElement(By.tagName("button")).click();
      if (!"Ada".equals(driver.getTitle())) throw new AssertionError(driver.getTitle());
      System.out.println(driver.getCapabilities().getCapability("chrome"));
    } finally {
      driver.quit();
    }
  }
}
