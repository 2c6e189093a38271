package io.github.dnsdiscovery.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.ConnectionString;
import com.mongodb.client.MongoClient;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryHttpAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryMongoAutoConfiguration;
import io.github.dnsdiscovery.spring.internal.actuator.SecretMasker;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails;
import org.springframework.boot.autoconfigure.web.client.RestClientAutoConfiguration;
import org.springframework.boot.test.context.ConfigDataApplicationContextInitializer;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.web.client.RestClient;

/** Runs applications whose services point at local servers, as docs/local-development.md describes. */
@ExtendWith(OutputCaptureExtension.class)
class LocalDevelopmentTest {
    @AutoClose
    final LiveZone zone = new LiveZone();

    @AutoClose
    final Backend local = new Backend("local");

    private static String firstBlock(String language) throws IOException {
        String page = Files.readString(Path.of("../docs/local-development.md"));
        int start = page.indexOf("```" + language + "\n") + language.length() + 4;
        return page.substring(start, page.indexOf("```", start));
    }

    @Test
    void theDocumentedProfileGivesTheDocumentedPropertiesWithoutAQuery(@TempDir Path folder, CapturedOutput output)
            throws IOException {
        Path file = Files.writeString(folder.resolve("application.yml"), firstBlock("yaml"));
        List<String> expected = firstBlock("properties").lines().toList();
        new ApplicationContextRunner()
                .withPropertyValues(zone.settings())
                .withPropertyValues("spring.config.location=" + file.toUri(), "spring.profiles.active=laptop")
                .withInitializer(new ConfigDataApplicationContextInitializer())
                .withInitializer(new DiscoveryInitializer())
                .run(context -> assertThat(expected.stream()
                                .map(line -> line.split("=", 2)[0])
                                .map(key -> key + "=" + context.getEnvironment().getProperty(key)))
                        .isNotEmpty()
                        .containsExactlyElementsOf(expected));
        assertThat(zone.queries).hasValue(0);
        assertThat(output)
                .contains("DNS lookups are disabled", "db=localhost:5432")
                .doesNotContain("WARN");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https+srv://_api._tcp.example.com/v1",
                "openstack://example.com/identity",
                "srv://_api._tcp.example.com",
                "dns://api.example.com:443"
            })
    void anHttpClientTakesTheSchemeAndThePathOfAFallbackUrl(String uri) {
        zone.runner(DiscoveryHttpAutoConfiguration.class, RestClientAutoConfiguration.class)
                .withClassLoader(new FilteredClassLoader("org.springframework.cloud"))
                .withPropertyValues(
                        "discovery.dns.enabled=false",
                        "discovery.services.api.uri=" + uri,
                        "discovery.services.api.fallback=http://localhost:" + local.port() + "/local")
                .run(context -> {
                    RestClient client =
                            context.getBean(RestClient.Builder.class).build();
                    assertThat(client.get()
                                    .uri("http://api.discovered/items?page=2")
                                    .retrieve()
                                    .body(String.class))
                            .isEqualTo("local /local/items?page=2");
                    assertThat(local.headers.get("Host")).containsExactly("localhost:" + local.port());
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"localhost", "known.example.com"})
    void theMongoClientTakesNothingFromTheServicesUri(String host) {
        MongoServer mongo = new MongoServer(new MemoryBackend());
        mongo.bind("127.0.0.1", 0);
        try {
            zone.runner(DiscoveryMongoAutoConfiguration.class, MongoAutoConfiguration.class)
                    .withPropertyValues(
                            "discovery.dns.enabled=false",
                            "discovery.mongodb.service=db",
                            "discovery.services.db.uri=mongodb+srv://app:real@db.example.com/orders?replicaSet=prod",
                            "discovery.services.db.fallback=mongodb://" + host + ":"
                                    + mongo.getLocalAddress().getPort() + "/shop")
                    .run(context -> {
                        ConnectionString used =
                                context.getBean(MongoConnectionDetails.class).getConnectionString();
                        assertThat(used.getDatabase()).isEqualTo("shop");
                        assertThat(used.getCredential()).isNull();
                        assertThat(used.getRequiredReplicaSetName()).isNull();
                        assertThat(context.getBean(MongoClient.class)
                                        .getDatabase("shop")
                                        .getCollection("items")
                                        .countDocuments())
                                .isZero();
                    });
        } finally {
            mongo.shutdownNow();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"http://app:s3cret@localhost:1", "app:s3cret@localhost:1", "http://app:a,s3cret@localhost:1"})
    void theLogHasNoPasswordOfAFallback(String fallback, CapturedOutput output) {
        zone.runner()
                .withPropertyValues(
                        "discovery.dns.enabled=false",
                        "discovery.services.api.uri=srv://example.com",
                        "discovery.services.api.fallback=" + fallback)
                .run(context -> assertThat(output + " " + context.getStartupFailure())
                        .contains("fallback")
                        .doesNotContain("s3cret"));
    }

    @Test
    void theActuatorHidesThePasswordOfAFallbackUrl() {
        zone.runner()
                .withPropertyValues(
                        "discovery.dns.enabled=false",
                        "discovery.services.api.uri=srv://example.com",
                        "discovery.services.api.fallback=localhost:1, http://app:s3cret@localhost:2")
                .run(context -> {
                    SecretMasker masker = new SecretMasker(
                            DiscoveryRuntime.of(context.getEnvironment()).registry());
                    assertThat(masker.apply(new SanitizableData(null, "shop.url", "http://app:s3cret@localhost:2"))
                                    .getValue())
                            .isEqualTo("http://app:******@localhost:2");
                    assertThat(masker.apply(new SanitizableData(
                                            null, "discovery.services.api.fallback[0]", "http://app:overridden@z"))
                                    .getValue())
                            .isEqualTo("http://app:******@z");
                    assertThat(masker.apply(new SanitizableData(
                                            null, "discovery.services.api.fallback[0]", "localhost:1"))
                                    .getValue())
                            .isEqualTo("localhost:1");
                });
    }
}
