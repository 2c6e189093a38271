package io.github.dnsdiscovery.spring.test;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The Java examples in docs/testing.md are parts of the sources in the package {@code examples}, which the build compiles. */
class ManualExamplesTest {

    @Test
    void everyJavaExampleIsPartOfACompiledSource() throws IOException {
        List<String> sources = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("src/test/java/io/github/dnsdiscovery/spring/test/examples"))) {
            for (Path file : files.toList()) {
                sources.add(withoutSpace(Files.readString(file)));
            }
        }
        List<String> examples = Pattern.compile("(?s)```java\n(.*?)```")
                .matcher(Files.readString(Path.of("../docs/testing.md")))
                .results()
                .map(match -> match.group(1))
                .toList();

        assertThat(examples).isNotEmpty().allMatch(example -> {
            // An example may end its class before the source does.
            String text = withoutSpace(example).replaceFirst("}$", "");
            return sources.stream().anyMatch(source -> source.contains(text));
        });
    }

    private static String withoutSpace(String code) {
        return code.replaceAll("\\s", "");
    }
}
