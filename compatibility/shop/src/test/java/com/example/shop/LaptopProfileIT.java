package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import java.util.concurrent.TimeUnit;
import java.io.IOException;
import org.junit.jupiter.api.io.TempDir;
/** Runs the packaged application in a JVM of its own, where no test library is on the class path. */
class LaptopProfileIT {

@Test
void theApplicationReachesTheLocalServers(@TempDir Path folder) throws IOException, InterruptedException {
try (LocalServers servers = new LocalServers("laptop")) {
Path log = folder.resolve("log");
ProcessBuilder command = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-jar", "target/shop.jar", "--spring.profiles.active=laptop").redirectErrorStream(true).redirectOutput(log.toFile());
command.environment().put("ORDERS_PORT", String.valueOf(servers.httpPort()));
command.environment().put("DB_PORT", String.valueOf(servers.databasePort()));

Process application = command.start();
boolean ended = application.waitFor(2, TimeUnit.MINUTES);
application.destroyForcibly();

assertThat(log).content().contains("orders=laptop db=laptop");
assertThat(ended).isTrue();
assertThat(application.exitValue()).isZero();
}
}
}
