package io.github.dnsdiscovery.benchmarks.overhead;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The clients that share a kind of server. */
interface Family {

    /** Returns a regular expression for the jars of Spring Boot and Spring Cloud that configure these clients. */
    String modules();

    /** Returns the server's program, as a path or as a name on the {@code PATH}. */
    String program();

    void startServer() throws IOException;

    List<Row> rows();

    default boolean isInstalled() {
        return Stream.of((System.getenv("PATH") + ":/usr/sbin").split(":", -1))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder).resolve(program())));
    }
}
