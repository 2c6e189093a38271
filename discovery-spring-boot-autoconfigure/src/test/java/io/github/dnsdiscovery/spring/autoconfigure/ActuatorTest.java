package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.search.Search;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ActuatorTest {

    private static final String[] ZONE = {
        "_mongodb._tcp.db SRV 0 0 1 a",
        "db TXT replicaSet=rs",
        "_api._tcp SRV 0 0 81 a",
        "_api._tcp SRV 0 0 82 bad,host"
    };

    final LiveZone zone = new LiveZone(ZONE);
    final HttpClient http = HttpClient.newHttpClient();
    ConfigurableApplicationContext context;

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(exclude = {MongoAutoConfiguration.class, MongoReactiveAutoConfiguration.class})
    @EnableConfigurationProperties(Own.class)
    static class App {}

    @ConfigurationProperties("own")
    record Own(String copy, URI typed) {}

    @BeforeAll
    void start() {
        context = new SpringApplicationBuilder(App.class)
                .bannerMode(Banner.Mode.OFF)
                .web(WebApplicationType.SERVLET)
                .properties(zone.settings())
                .properties(
                        "server.port=0",
                        "server.address=127.0.0.1",
                        "management.endpoints.web.exposure.include=*",
                        "management.endpoint.health.show-details=always",
                        "management.endpoint.env.show-values=always",
                        "management.endpoint.configprops.show-values=always",
                        "discovery.services.db.uri=mongodb+srv://app:overridden-s3cret@db.example.com",
                        "discovery.services.api.uri=srv://_api._tcp.example.com",
                        "discovery.services.extra.uri=srv://missing.example.com",
                        "discovery.services.extra.optional=true",
                        "own.copy=${discovered.db.uri}",
                        "own.typed=${discovered.db.uri}")
                .run(
                        "--PASSWORD=s3cret{1}",
                        "--discovery.services.db.uri=mongodb+srv://app:${PASSWORD}@db.example.com/?proxyPassword=s3cret2");
    }

    @AfterAll
    void stop() {
        context.close();
        zone.close();
    }

    private String call(String method, String path, int status) throws Exception {
        URI uri = URI.create(
                "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/actuator/" + path);
        HttpResponse<String> reply = http.send(
                HttpRequest.newBuilder(uri)
                        .method(method, HttpRequest.BodyPublishers.noBody())
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        assertThat(reply.statusCode()).isEqualTo(status);
        return reply.body();
    }

    @Test
    void theEndpointShowsEachService() throws Exception {
        assertThat(call("GET", "discovery", 200))
                .contains("\"db\"", "\"FRESH\"", "\"UNAVAILABLE\"", "NXDOMAIN", "lastSuccess", "nextRefresh");
        assertThat(call("GET", "discovery/db", 200)).contains("app:******@db.example.com", "noRefreshReason");
        assertThat(call("GET", "discovery/api", 200)).contains("bad,host", "not a host name");
        call("GET", "discovery/other", 404);
        call("POST", "discovery/other", 404);
    }

    @Test
    void healthIsDownOnlyWhenARequiredServiceHasNoEndpoint() throws Exception {
        zone.publish();
        assertThat(call("POST", "discovery/api", 200)).contains("STALE");
        assertThat(call("GET", "health/dnsDiscovery", 200)).contains("UP", "STALE", "UNAVAILABLE");
        zone.publish("_api._tcp SRV 0 0 0 .");
        call("POST", "discovery/api", 200);
        assertThat(call("GET", "health/dnsDiscovery", 503)).contains("DOWN");
        zone.publish(ZONE);
        assertThat(call("POST", "discovery/api", 200)).contains("FRESH");
    }

    @Test
    void infoAndMetersCountTheServices() throws Exception {
        assertThat(call("GET", "info", 200)).contains("\"db\":{\"endpoints\":1,\"scheme\":\"mongodb+srv\"}");
        MeterRegistry meters = context.getBean(MeterRegistry.class);
        assertThat(meters.get("discovery.endpoints")
                        .tag("service", "db")
                        .gauge()
                        .value())
                .isEqualTo(1);
        assertThat(meters.get("discovery.lookups")
                        .tags("service", "db", "outcome", "success")
                        .functionTimer()
                        .count())
                .isPositive();
        assertThat(meters.get("discovery.changes")
                        .tag("service", "extra")
                        .functionCounter()
                        .count())
                .isZero();
        assertThat(meters.get("discovery.state").tag("service", "extra").gauges())
                .extracting(gauge -> gauge.getId().getTag("state") + "=" + gauge.value())
                .containsExactlyInAnyOrder("fresh=0.0", "stale=0.0", "fallback=0.0", "unavailable=1.0");
        assertThat(meters.get("discovery.answer.age")
                        .tag("service", "extra")
                        .timeGauge()
                        .value())
                .isNaN();
    }

    @Test
    void whatNoClientMeasuresIsAbsent() throws Exception {
        // The MongoDB integration creates the router for its address lookups, and makes no connection through it.
        var unused = context.getBean(DiscoveredServices.class).get("db").router();
        MeterRegistry meters = context.getBean(MeterRegistry.class);
        meters.get("discovery.endpoints").gauges().forEach(Gauge::value);
        for (String service : List.of("db", "extra")) {
            assertThat(Search.in(meters).tag("service", service).meters())
                    .extracting(meter -> meter.getId().getName())
                    .containsOnly(
                            "discovery.endpoints",
                            "discovery.state",
                            "discovery.changes",
                            "discovery.answer.age",
                            "discovery.lookups");
            assertThat(call("GET", "discovery/" + service, 200)).doesNotContain("\"available\"", "\"connections\"");
        }
        assertThat(call("GET", "health/dnsDiscovery", 200)).contains("\"db\":{\"state\":\"FRESH\",\"endpoints\":1}");
    }

    @Test
    void anOutdatedPropertyIsListedUntilItsValueReturns() throws Exception {
        zone.publish("_mongodb._tcp.db SRV 0 0 1 other", "db TXT replicaSet=rs");
        assertThat(call("POST", "discovery/db", 200))
                .contains("\"restartRequired\":[{\"property\":\"own.", "own.copy", "own.typed")
                .doesNotContain("s3cret");
        zone.publish(ZONE);
        assertThat(call("POST", "discovery/db", 200)).contains("\"restartRequired\":[]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "discovery",
                "env",
                "env/own.copy",
                "env/discovered.db.uri",
                "env/discovery.services.db.uri",
                "configprops/own"
            })
    void noReplyShowsASecret(String path) throws Exception {
        assertThat(call("GET", path, 200)).contains("app:******@").doesNotContain("s3cret");
    }

    @Test
    void anEjectionShowsWithItsReason() throws Exception {
        zone.publish("_api._tcp SRV 0 0 1 127.0.0.1.");
        DiscoveredService api = context.getBean(DiscoveredServices.class).get("api");
        api.refresh().join();
        api.eject(api.select(), new ConnectException());
        assertThat(call("GET", "discovery/api", 200))
                .contains("\"ejected\":[{\"endpoint\":\"127.0.0.1:1\"", "connection refused");
        assertThat(call("GET", "health/dnsDiscovery", 200)).contains("\"endpoints\":1,\"available\":0");
        MeterRegistry meters = context.getBean(MeterRegistry.class);
        assertThat(meters.get("discovery.endpoints")
                        .tag("service", "api")
                        .gauge()
                        .value())
                .isEqualTo(1);
        assertThat(meters.get("discovery.ejected").tag("service", "api").gauge().value())
                .isEqualTo(1);
        assertThat(meters.get("discovery.available")
                        .tag("service", "api")
                        .gauge()
                        .value())
                .isZero();
        assertThat(meters.get("discovery.ejections").tag("service", "api").functionCounters())
                .map(counter -> counter.getId().getTag("cause"))
                .containsExactlyInAnyOrder("refusing", "crowded", "in-doubt", "sick");
        assertThat(meters.get("discovery.connections.ended")
                        .tag("service", "api")
                        .functionCounters())
                .map(counter -> counter.getId().getTag("how"))
                .containsExactlyInAnyOrder("drained", "cut");
        zone.publish(ZONE);
        api.refresh().join();
    }
}
