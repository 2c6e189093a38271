package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.when;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

/**
 * A mock can replace the {@link DiscoveredServices} bean, because the starter's beans need only its public interface.
 */
@SpringBootTest(
        classes = MockedServicesTest.App.class,
        properties = {
            "discovery.services.api.uri=srv://_api._tcp.example.com.",
            "management.endpoints.web.exposure.include=*"
        })
@DirtiesContext
class MockedServicesTest {
    @AutoClose
    static LiveZone zone;

    @MockitoBean
    DiscoveredServices services;

    @MockitoBean
    @Discovered("api")
    DiscoveredService api;

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(exclude = {MongoAutoConfiguration.class, MongoReactiveAutoConfiguration.class})
    static class App {}

    @DynamicPropertySource
    static void zone(DynamicPropertyRegistry properties) {
        zone = new LiveZone("_api._tcp SRV 0 0 1 a");
        properties.add("discovery.dns.servers", () -> zone.settings()[0].split("=", 2)[1]);
    }

    @Test
    void integrationsSeeTheMock(@Autowired DiscoveryClient client) {
        when(services.all()).thenReturn(Map.of("mocked", api));
        assertThat(client.getServices()).containsExactly("mocked");
    }
}
