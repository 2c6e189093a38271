package io.github.dnsdiscovery.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the manual's Java examples. Each is a whole source file, and those of one page share a package. */
class DocumentedJavaTest {

    /** The examples of this page need the test starter, whose own build compiles them. */
    private static final String TESTING_PAGE = "docs/testing.md";

    /** An example may leave out these imports. It must show the imports of the starter's own types. */
    private static final List<String> IMPLIED_IMPORTS = List.of(
            "com.mongodb.MongoClientSettings",
            "com.mongodb.client.*",
            "io.grpc.health.v1.*",
            "io.r2dbc.spi.ConnectionFactory",
            "java.io.*",
            "java.net.*",
            "java.nio.charset.*",
            "java.nio.file.*",
            "java.time.*",
            "java.util.*",
            "org.springframework.amqp.rabbit.annotation.Queue",
            "org.springframework.amqp.rabbit.annotation.RabbitListener",
            "org.springframework.amqp.rabbit.core.*",
            "org.springframework.boot.r2dbc.*",
            "org.springframework.boot.web.client.*",
            "org.springframework.cloud.client.loadbalancer.*",
            "org.springframework.cloud.openfeign.*",
            "org.springframework.context.annotation.*",
            "org.springframework.context.event.EventListener",
            "org.springframework.data.mongodb.core.*",
            "org.springframework.data.redis.core.*",
            "org.springframework.grpc.client.*",
            "org.springframework.http.*",
            "org.springframework.jdbc.core.simple.*",
            "org.springframework.stereotype.*",
            "org.springframework.web.bind.annotation.*",
            "org.springframework.web.client.*",
            "org.springframework.web.client.support.*",
            "org.springframework.web.reactive.function.client.*",
            "org.springframework.web.service.annotation.*",
            "org.springframework.web.service.invoker.*");

    @Test
    void everyJavaExampleCompiles(@TempDir Path folder) throws IOException {
        String imports =
                IMPLIED_IMPORTS.stream().map(name -> "import " + name + ";").collect(Collectors.joining());
        List<Path> sources = new ArrayList<>();
        for (ManualPage page : ManualPage.all()) {
            if (page.name().equals(TESTING_PAGE)) {
                continue;
            }
            String packageName = page.name().replaceAll("\\W", "_");
            List<String> examples = page.examples("java");
            for (int i = 0; i < examples.size(); i++) {
                sources.add(Files.writeString(
                        folder.resolve(packageName + "_example" + (i + 1) + ".java"),
                        "package " + packageName + ";" + imports + "\n" + examples.get(i)));
            }
        }
        assertThat(sources).isNotEmpty();

        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        StringWriter errors = new StringWriter();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
            List<String> options = List.of("-proc:none", "-d", folder.toString());
            boolean compiled = compiler.getTask(
                            errors, files, null, options, null, files.getJavaFileObjectsFromPaths(sources))
                    .call();
            assertThat(compiled).withFailMessage(errors::toString).isTrue();
        }
    }
}
