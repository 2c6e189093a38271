package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.core.env.EnumerablePropertySource;

/** The manual, the IDE metadata and the keys that start-up accepts must all say the same. */
class SettingsDocumentationTest {

    private static final Pattern ROW = Pattern.compile("(?m)^\\| `([^`]+)` \\| ([^|]*?) ?\\|");

    private static Map<String, String> table(String page) throws IOException {
        Map<String, String> rows = new TreeMap<>();
        ROW.matcher(Files.readString(Path.of("../docs", page)))
                .results()
                .forEach(row -> rows.put(row.group(1), row.group(2)));
        return rows;
    }

    /** Returns each key of the configuration metadata with its default value. */
    private static Map<String, String> metadata() throws IOException {
        Map<String, String> defaults = new TreeMap<>();
        for (JsonNode property : new ObjectMapper()
                .readTree(new File("target/classes/META-INF/spring-configuration-metadata.json"))
                .get("properties")) {
            String key = property.get("name")
                    .asText()
                    .replaceFirst("^discovery\\.", "")
                    .replace("*", "NAME");
            assertThat(property.path("description").asText())
                    .as("description of " + key)
                    .isNotBlank();
            defaults.put(
                    key,
                    property.has("defaultValue")
                            ? "`" + property.get("defaultValue").asText() + "`"
                            : "");
        }
        // The manual lists neither the map of services itself, nor the keys that Boot generates for every endpoint.
        defaults.keySet().removeIf(key -> key.equals("services") || key.startsWith("management.endpoint."));
        return defaults;
    }

    @Test
    void theManualListsEverySettingWithItsDefault() throws IOException {
        Map<String, String> documented = table("settings.md");
        // A default that is described in words, such as "the system's", has no value in the metadata.
        documented.replaceAll((key, value) -> value.startsWith("`") ? value : "");
        assertThat(documented).isEqualTo(metadata());
    }

    @Test
    void theMetadataHasEveryKeyThatStartUpAccepts() throws IOException {
        Stream<String> ofService = KnownKeys.OF_SERVICE.stream()
                .filter(key -> !key.startsWith("dns."))
                .map(key -> "services.NAME." + key);
        assertThat(metadata().keySet().stream().filter(key -> !key.startsWith("management.")))
                .containsExactlyInAnyOrderElementsOf(
                        Stream.concat(KnownKeys.SHARED.stream(), ofService).toList());
    }

    @Test
    void theManualListsEveryDiscoveredProperty() throws IOException {
        try (LiveZone zone = new LiveZone("_mongodb._tcp.db SRV 0 0 1 a")) {
            Set<String> documented = table("using-a-service.md").keySet();
            // The page's other tables list Java methods.
            documented.removeIf(key -> key.endsWith(")"));
            zone.runner()
                    .withPropertyValues("discovery.services.db.uri=mongodb+srv://db.example.com")
                    .run(context -> {
                        var source = (EnumerablePropertySource<?>)
                                context.getEnvironment().getPropertySources().get("discoveredEndpoints");
                        assertThat(Arrays.stream(source.getPropertyNames())
                                        .map(key -> key.replace("discovered.db.", "")
                                                .replace("[0]", "[i]")
                                                .replace(".tls", ".KEY")))
                                .containsExactlyInAnyOrderElementsOf(documented);
                    });
        }
    }
}
