package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import javax.sql.DataSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** A test that brings its own database starts even where production's DNS records do not exist. */
@SpringBootTest(
        classes = MissingServiceInTestsTest.App.class,
        webEnvironment = SpringBootTest.WebEnvironment.NONE,
        properties = {"discovery.services.db.uri=dns://db.example.com.:5432", "spring.datasource.url=jdbc:h2:mem:own"})
@DirtiesContext
class MissingServiceInTestsTest {

    @AutoClose
    static LiveZone zone;

    @Configuration(proxyBeanMethods = false)
    @ImportAutoConfiguration({
        DiscoveryAutoConfiguration.class,
        DiscoveryJdbcAutoConfiguration.class,
        DataSourceAutoConfiguration.class
    })
    static class App {}

    @DynamicPropertySource
    static void zone(DynamicPropertyRegistry properties) {
        zone = new LiveZone();
        properties.add("discovery.dns.servers", () -> zone.settings()[0].split("=", 2)[1]);
    }

    @Test
    void itStartsAndOnlyWhatUsesTheServiceFails(@Autowired ApplicationContext context) {
        assertThat(new JdbcTemplate(context.getBean(DataSource.class)).queryForObject("select 1", Integer.class))
                .isOne();

        assertThatThrownBy(() -> context.getEnvironment().resolveRequiredPlaceholders("${discovered.db.hosts}"))
                .hasMessageContaining("discovered.db.hosts");
        assertThatThrownBy(() -> context.getBean(DiscoveredService.class))
                .hasStackTraceContaining("Cannot discover service db");
    }
}
