package io.github.dnsdiscovery.spring.autoconfigure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.server.NameServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** A test that runs its own name server, without the test starter. */
@SpringBootTest(
        classes = DynamicPropertiesTest.App.class,
        properties = "discovery.services.api.uri=srv://_api._tcp.example.com.")
@DirtiesContext
class DynamicPropertiesTest {

    @AutoClose
    static NameServer dns;

    @Configuration(proxyBeanMethods = false)
    @ImportAutoConfiguration(DiscoveryAutoConfiguration.class)
    static class App {}

    @DynamicPropertySource
    static void zone(DynamicPropertyRegistry properties) throws IOException {
        String records = "_api._tcp SRV 0 0 8081 api-1";
        dns = NameServer.builder()
                .zone("example.com.zone", new ByteArrayInputStream(records.getBytes(UTF_8)))
                .start();
        properties.add("discovery.dns.servers", dns::hostAndPort);
        properties.add("somebody.elses", () -> {
            throw new IllegalStateException("not ready, and not ours to read");
        });
    }

    @Test
    void dynamicPropertiesReachTheFirstLookup(@Value("${discovered.api.hosts}") String hosts) {
        assertThat(hosts).isEqualTo("api-1.example.com:8081");
    }
}
