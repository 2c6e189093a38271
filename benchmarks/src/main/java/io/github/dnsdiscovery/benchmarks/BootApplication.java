package io.github.dnsdiscovery.benchmarks;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;

/** The smallest application, whose start-up is timed with and without the starter on the class path. */
@EnableAutoConfiguration
public final class BootApplication {

    BootApplication() {}

    public static void main(String[] args) {
        long start = System.nanoTime();
        ConfigurableApplicationContext context = SpringApplication.run(BootApplication.class, args);
        Fork.report(
                (System.nanoTime() - start) / 1e6,
                context.getEnvironment().getProperty("discovered.s4.count", Integer.class, 0));
    }
}
