package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.web.servlet.WebMvcTest;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.ContextConfiguration;

/** The manual's recipe for a test slice, with DNS disabled and a fallback. */
@WebMvcTest(
        properties = {
            "discovery.services.api.uri=srv://_api._tcp.example.com",
            "discovery.dns.enabled=false",
            "discovery.services.api.fallback=localhost:8081"
        })
@ContextConfiguration(classes = TestSliceTest.App.class)
@DirtiesContext
class TestSliceTest {
    @Configuration(proxyBeanMethods = false)
    static class App {}

    @Test
    void aSliceCanInjectAService(@Autowired @Discovered("api") DiscoveredService api) {
        assertThat(api.select().hostAndPort()).isEqualTo("localhost:8081");
    }
}
