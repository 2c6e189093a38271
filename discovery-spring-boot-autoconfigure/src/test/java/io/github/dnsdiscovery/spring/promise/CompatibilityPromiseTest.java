package io.github.dnsdiscovery.spring.promise;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.spring.internal.config.KnownKeys;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.env.EnumerablePropertySource;

/** Holds the public types, the settings and the discovered properties to the listings in the folder {@code api}. */
class CompatibilityPromiseTest {
    private static void check(String listing, Stream<String> actual) throws IOException {
        new ApiListing(Path.of("../api", listing)).check(actual.toList(), Boolean.getBoolean(ApiListing.ACCEPT));
    }

    @Test
    void everyPublicSignatureIsAsListed() throws IOException {
        check("types.txt", PublicTypes.signatures());
    }

    @Test
    void everySettingKeepsItsTypeAndDefault() throws IOException {
        JsonNode settings = new ObjectMapper()
                .readTree(new File("target/classes/META-INF/spring-configuration-metadata.json"))
                .get("properties");
        Stream<String> described = StreamSupport.stream(settings.spliterator(), false)
                .filter(setting -> !setting.get("name").asText().equals("discovery.services"))
                .map(setting -> setting.get("name").asText() + ": "
                        + setting.path("type").asText().replace("java.lang.", "")
                        + (setting.has("defaultValue")
                                ? " = " + setting.get("defaultValue").asText()
                                : ""));
        Stream<String> bound = Stream.concat(
                        KnownKeys.SHARED.stream(), KnownKeys.OF_SERVICE.stream().map(key -> "services.*." + key))
                .map(key -> "discovery." + key + ": is bound");
        check("settings.txt", Stream.concat(described, bound));
    }

    @Test
    void everySchemeGivesTheListedProperties() throws IOException {
        String node = NodeIds.toLabel("02".repeat(33));
        try (LiveZone zone = new LiveZone(
                "_mongodb._tcp.db SRV 0 0 1 a",
                "db TXT replicaSet=rs&authSource=admin&loadBalanced=false",
                "_api._tcp SRV 0 0 1 a",
                "a A 192.0.2.1",
                "image._openstack._tcp SRV 0 0 443 a",
                "image._openstack._tcp TXT path=/v2",
                "_xmpp-client._tcp SRV 0 0 5222 a",
                "seed SRV 0 0 9735 " + node,
                node + " A 192.0.2.1")) {
            zone.runner()
                    .withPropertyValues(
                            "discovery.services.mongodb.uri=mongodb+srv://db.example.com",
                            "discovery.services.srv.uri=srv://_api._tcp.example.com",
                            "discovery.services.srv.resolve-addresses=true",
                            "discovery.services.dns.uri=dns://a.example.com:1",
                            "discovery.services.dnssd.uri=dnssd://example.com/_openstack._tcp/image",
                            "discovery.services.openstack.uri=openstack://example.com/image",
                            "discovery.services.xmpp.uri=xmpp://example.com",
                            "discovery.services.lightning.uri=lightning://seed.example.com")
                    .run(context -> {
                        var source = (EnumerablePropertySource<?>)
                                context.getEnvironment().getPropertySources().get("discoveredEndpoints");
                        check(
                                "properties.txt",
                                Arrays.stream(source.getPropertyNames())
                                        .map(key -> key + "=" + source.getProperty(key)));
                    });
        }
    }

    @Test
    void aChangeFailsEvenWhenAdditionsAreAcceptedAndAnAdditionFailsUntilItIsListed(@TempDir Path folder)
            throws IOException {
        ApiListing listing = new ApiListing(Files.writeString(folder.resolve("types.txt"), "int port()\n"));
        assertThatThrownBy(() -> listing.check(List.of("long port()"), true))
                .hasMessageContainingAll("gone or has changed", "int port()");

        List<String> grown = List.of("int port()", "String host()");
        assertThatThrownBy(() -> listing.check(grown, false)).hasMessageContaining("String host()");
        listing.check(grown, true);
        assertThat(listing.file()).content().isEqualTo("String host()\nint port()\n");
    }
}
