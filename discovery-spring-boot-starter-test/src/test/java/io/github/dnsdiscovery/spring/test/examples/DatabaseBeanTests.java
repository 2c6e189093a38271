package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.h2.tools.Server;
import org.junit.jupiter.api.RepeatedTest;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.TestConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.test.context.DynamicPropertyRegistrar;

@SpringBootTest(properties = "spring.flyway.enabled=true")
@AutoConfigureTestDns
class DatabaseBeanTests {

    @TestConfiguration(proxyBeanMethods = false)
    static class DatabaseConfiguration {

        @Bean(destroyMethod = "stop")
        Server database() {
            return Databases.start("migrated");
        }

        @Bean
        DynamicPropertyRegistrar databaseEndpoint(Server database) {
            return registry -> registry.add("discovery.test.endpoints.db", () -> "localhost:" + database.getPort());
        }
    }

    @RepeatedTest(2)
    void flywayHasMigratedTheDatabaseAtStartUp(@Autowired JdbcClient jdbc) {
        assertThat(jdbc.sql("select id from orders").query().listOfRows()).isEmpty();
    }
}
