package io.github.dnsdiscovery.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

/** Loads the YAML and zone examples of the README and of every page under {@code docs}. */
class DocumentedExamplesTest {

    /** Matches records that are followed by YAML and by the properties that result. */
    private static final Pattern WHOLE_EXAMPLE =
            Pattern.compile("```zone\n([^`]*)```\\s*```yaml\n([^`]*)```\\s*```properties\n([^`]*)```");

    private static final Pattern SERVICE_KEY = Pattern.compile("discovery\\.services\\.([^.]+)\\..+");
    private static final Pattern ENVIRONMENT_VARIABLE = Pattern.compile("\\$\\{([A-Z_]+)}");

    @TempDir
    Path folder;

    static List<Arguments> wholeExamples() throws IOException {
        List<Arguments> examples = new ArrayList<>();
        for (ManualPage page : ManualPage.all()) {
            WHOLE_EXAMPLE
                    .matcher(page.text())
                    .results()
                    .forEach(found -> examples.add(Arguments.of(page, found.group(1), found.group(2), found.group(3))));
        }
        return examples;
    }

    static List<Arguments> yamlExamples() throws IOException {
        return examples("yaml");
    }

    static List<Arguments> zoneExamples() throws IOException {
        return examples("zone");
    }

    private static List<Arguments> examples(String language) throws IOException {
        List<Arguments> examples = new ArrayList<>();
        for (ManualPage page : ManualPage.all()) {
            page.examples(language).forEach(example -> examples.add(Arguments.of(page, example)));
        }
        return examples;
    }

    @ParameterizedTest(name = "{0} {index}")
    @MethodSource("wholeExamples")
    void anExampleGivesTheDocumentedProperties(ManualPage page, String zone, String yaml, String result)
            throws IOException {
        Map<String, Object> settings = documents(page, yaml).get(0);
        try (NameServer server = serve(zone);
                URLClassLoader classPath = new URLClassLoader(
                        new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            overrideDnsSetting(settings, "servers", server.hostAndPort());
            overrideDnsSetting(settings, "search", "");
            runner(settings)
                    .withClassLoader(classPath)
                    .run(context -> assertThat(result.lines()
                                    .map(line -> line.split("=", 2)[0])
                                    .map(key ->
                                            key + "=" + context.getEnvironment().getProperty(key)))
                            .containsExactlyElementsOf(result.lines().toList()));
        }
    }

    @ParameterizedTest(name = "{0} {index}")
    @MethodSource("zoneExamples")
    void theNameServerLoadsAZone(ManualPage page, String zone) {
        assertThatCode(() -> serve(zone).close()).as(page.name()).doesNotThrowAnyException();
    }

    /** Start-up refuses a misspelt key, an invalid value, and a setting that the service's scheme cannot honour. */
    @ParameterizedTest(name = "{0} {index}")
    @MethodSource("yamlExamples")
    void startUpAcceptsTheSettings(ManualPage page, String yaml) throws IOException {
        List<Map<String, Object>> documents = documents(page, yaml);
        for (Map<String, Object> document : documents) {
            // A later document is a profile, which adds to the first.
            Map<String, Object> settings = new HashMap<>(documents.get(0));
            settings.putAll(document);
            declareMissingServices(settings);
            overrideDnsSetting(settings, "enabled", "false");
            settings.keySet().removeIf(key -> key.startsWith("discovery.embedded.zones"));
            settings.replace("discovery.snapshot.directory", folder.toString());
            runner(settings).run(context -> assertThat(context).as(yaml).hasNotFailed());
        }
    }

    private NameServer serve(String zone) throws IOException {
        return NameServer.builder()
                .zone(Files.writeString(folder.resolve("example.com.zone"), zone))
                .start();
    }

    /** Returns the properties of each YAML document, with a value for every environment variable that the example uses. */
    private static List<Map<String, Object>> documents(ManualPage page, String yaml) throws IOException {
        List<Map<String, Object>> documents = new ArrayList<>();
        for (PropertySource<?> source :
                new YamlPropertySourceLoader().load(page.name(), new ByteArrayResource(yaml.getBytes(UTF_8)))) {
            Map<String, Object> settings = new HashMap<>();
            for (String key : ((EnumerablePropertySource<?>) source).getPropertyNames()) {
                settings.put(key, String.valueOf(source.getProperty(key)));
            }
            ENVIRONMENT_VARIABLE.matcher(yaml).results().forEach(variable -> settings.put(variable.group(1), "value"));
            documents.add(settings);
        }
        return documents;
    }

    /** An example that shows only one setting of a service leaves out that service's URI. */
    private static void declareMissingServices(Map<String, Object> settings) {
        for (String key : List.copyOf(settings.keySet())) {
            Matcher service = SERVICE_KEY.matcher(key);
            if (service.matches()) {
                settings.putIfAbsent("discovery.services." + service.group(1) + ".uri", "srv://_api._tcp.example.com");
            }
        }
    }

    /** Sets a {@code dns} setting for all services, including those that have their own value. */
    private static void overrideDnsSetting(Map<String, Object> settings, String name, String value) {
        settings.keySet().removeIf(key -> key.matches("discovery\\.(.+\\.)?dns\\." + name + "(\\[\\d+])?"));
        settings.put("discovery.dns." + name, value);
    }

    private static ApplicationContextRunner runner(Map<String, Object> settings) {
        return new ApplicationContextRunner()
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new MapPropertySource("example", settings)))
                .withInitializer(new DiscoveryInitializer());
    }
}
