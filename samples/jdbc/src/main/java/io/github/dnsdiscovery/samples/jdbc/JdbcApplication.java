package io.github.dnsdiscovery.samples.jdbc;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Moves the SRV record while a transaction is open. The pool needs no code for that: all of this is the demonstration. */
@SpringBootApplication
public class JdbcApplication {
    public static void main(String[] args) throws IOException, SQLException {
        String postgres = new SimpleCommandLinePropertySource(args).getProperty("postgres");
        Databases databases = postgres == null ? Databases.embedded() : Databases.postgres(postgres);
        Path zone = Files.createTempFile("databases", ".zone");
        databases.publish(0, zone);
        SpringApplication application = new SpringApplication(JdbcApplication.class);
        application.setDefaultProperties(Map.of(
                "sample.url",
                databases.url(),
                "discovery.embedded.zones",
                zone.toUri().toString()));
        try (ConfigurableApplicationContext context = application.run(args)) {
            show(context, databases, zone);
        } finally {
            Files.delete(zone);
        }
    }

    private static void show(ApplicationContext context, Databases databases, Path zone)
            throws IOException, SQLException {
        DataSource pool = context.getBean(DataSource.class);
        String before = ask("before the move", pool, databases);
        try (Connection open = pool.getConnection()) {
            open.setAutoCommit(false);
            DataSource transaction = new SingleConnectionDataSource(open, true);
            ask("a transaction begins", transaction, databases);

            CompletableFuture<EndpointChange> moved = new CompletableFuture<>();
            context.getBean(DiscoveredServices.class).get("db").addSelectionListener(moved::complete);
            databases.publish(1, zone);
            moved.orTimeout(30, SECONDS).join();

            String after = ask("after the move", pool, databases);
            String finished = ask("the transaction goes on", transaction, databases);
            open.commit();
            if (after.equals(before) || !finished.equals(before)) {
                throw new IllegalStateException(
                        "The pool did not move as it should; are these two different databases?");
            }
        }
        ask("after its commit", pool, databases);
    }

    private static String ask(String situation, DataSource source, Databases databases) {
        String answer = String.valueOf(new JdbcTemplate(source).queryForObject(databases.whoAreYou(), String.class));
        System.out.printf("%-24s %s%n", situation, answer);
        return answer;
    }
}
