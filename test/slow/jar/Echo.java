import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import org.apache.spark.sql.SparkSession;

/** Prints its arguments, its properties, what it finds of its files, and a query's answer. Base64 keeps each on one line. */
public class Echo {
  private static void print(String label, String text) {
    System.out.println(label + " " + Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8)));
  }

  public static void main(String[] args) throws Exception {
    for (String arg : args) print("ARG", arg);
    for (String key : System.getProperties().stringPropertyNames()) {
      if (key.startsWith("spark.")) print("PROPERTY", key + "=" + System.getProperty(key));
    }
    print("LIBRARY", String.valueOf(Echo.class.getResource("/library.txt") != null));
    print("DATA", Files.readString(Path.of(args[0])));
    SparkSession spark = SparkSession.builder().remote(System.getProperty("spark.remote")).getOrCreate();
    print("SUM", String.valueOf(spark.sql("select sum(id) from range(10)").first().getLong(0)));
    spark.close();
  }
}
