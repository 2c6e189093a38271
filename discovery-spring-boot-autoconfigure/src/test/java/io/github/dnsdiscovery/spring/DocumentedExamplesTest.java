package io.github.dnsdiscovery.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.util.StringUtils;

/** Runs every example in the manual that gives records, YAML and the resulting properties. */
class DocumentedExamplesTest {

    private static final Pattern EXAMPLE =
            Pattern.compile("(?s)```zone\n(.*?)```\\s*```yaml\n(.*?)```\\s*```properties\n(.*?)```");

    static List<Arguments> examples() throws IOException {
        List<Arguments> examples = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Path.of("../docs"))) {
            for (Path page : files.filter(Files::isRegularFile).toList()) {
                String text = Files.readString(page);
                List<MatchResult> found = EXAMPLE.matcher(text).results().toList();
                assertThat(found)
                        .as("whole examples in " + page)
                        .hasSize(StringUtils.countOccurrencesOf(text, "```zone"));
                found.forEach(example ->
                        examples.add(Arguments.of(page, example.group(1), example.group(2), example.group(3))));
            }
        }
        return examples;
    }

    @ParameterizedTest(name = "{0} {index}")
    @MethodSource("examples")
    void anExampleGivesTheDocumentedProperties(Path page, String zone, String yaml, String result, @TempDir Path folder)
            throws IOException {
        Path file = Files.writeString(folder.resolve("example.com.zone"), zone);
        PropertySource<?> settings = new YamlPropertySourceLoader()
                .load(page.toString(), new ByteArrayResource(yaml.getBytes(UTF_8)))
                .get(0);
        try (NameServer server = NameServer.builder().zone(file).start();
                URLClassLoader classPath = new URLClassLoader(
                        new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            // The test's name server replaces every name server that an example configures.
            String[] servers = Stream.concat(
                            Stream.of("discovery.dns.servers"),
                            Arrays.stream(((EnumerablePropertySource<?>) settings).getPropertyNames()))
                    .filter(key -> key.endsWith("dns.servers"))
                    .map(key -> key + "=" + server.hostAndPort())
                    .toArray(String[]::new);
            new ApplicationContextRunner()
                    .withClassLoader(classPath)
                    .withPropertyValues(servers)
                    .withPropertyValues("discovery.dns.search=")
                    .withInitializer(context ->
                            context.getEnvironment().getPropertySources().addLast(settings))
                    .withInitializer(new DiscoveryInitializer())
                    .run(context -> assertThat(result.lines()
                                    .map(line -> line.split("=", 2)[0])
                                    .map(key ->
                                            key + "=" + context.getEnvironment().getProperty(key)))
                            .containsExactlyElementsOf(result.lines().toList()));
        }
    }
}
