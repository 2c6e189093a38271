package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.testcontainers.containers.PostgreSQLContainer;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Disabled("This example of the manual needs Docker and a PostgreSQL application, so it is only compiled")
@SpringBootTest
@AutoConfigureTestDns
@Testcontainers
class OrderRepositoryTests {

    @Container
    static final PostgreSQLContainer<?> postgres = new PostgreSQLContainer<>("postgres:17").withDatabaseName("shop");

    @DynamicPropertySource
    static void database(DynamicPropertyRegistry registry) {
        registry.add("discovery.test.endpoints.db", () -> postgres.getHost() + ":" + postgres.getFirstMappedPort());
        registry.add("spring.datasource.username", postgres::getUsername);
        registry.add("spring.datasource.password", postgres::getPassword);
    }

    @Test
    void startsWithoutOrders(@Autowired JdbcClient jdbc) {
        assertThat(jdbc.sql("select id from orders").query().listOfRows()).isEmpty();
    }
}
