package io.github.dnsdiscovery.it;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.testcontainers.images.builder.ImageFromDockerfile;

final class Images {
    private Images() {}

    /** The image that the pattern {@code -Dit.images=REGISTRY/%s:TAG} gives, or one built from {@code NAME/Dockerfile}. */
    static Future<String> named(String name) {
        String given = System.getProperty("it.images");
        return given != null
                ? CompletableFuture.completedFuture(given.formatted(name))
                : new ImageFromDockerfile().withFileFromClasspath("Dockerfile", name + "/Dockerfile");
    }
}
