package io.github.dnsdiscovery.spring.promise;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;

/** A file that lists what the manual promises. A line is removed only by hand, together with an upgrade step in the changelog. */
record ApiListing(Path file) {
    static final String ACCEPT = "api.accept-additions";

    void check(Collection<String> actual, boolean acceptAdditions) throws IOException {
        List<String> promised = Files.readAllLines(file);
        assertThat(without(promised, actual))
                .as(
                        "What %s promises is gone or has changed. Restore it, or delete its line and give the upgrade step in CHANGELOG.md",
                        file.getFileName())
                .isEmpty();
        if (acceptAdditions) {
            Files.writeString(file, String.join("\n", new TreeSet<>(actual)) + "\n");
        } else {
            assertThat(without(actual, promised))
                    .as(
                            "These are public and not listed. Make them internal, or show them in the manual and add them to %s with -D%s",
                            file.getFileName(), ACCEPT)
                    .isEmpty();
        }
    }

    private static List<String> without(Collection<String> all, Collection<String> others) {
        return all.stream().filter(line -> !others.contains(line)).toList();
    }
}
