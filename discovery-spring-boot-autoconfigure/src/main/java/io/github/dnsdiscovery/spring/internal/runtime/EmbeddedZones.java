package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.server.NameServer;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.ResourcePatternResolver;
import org.springframework.util.ResourceUtils;

/** Starts the embedded name server on zone files that are Spring resources. */
final class EmbeddedZones {

    private static final Logger LOG = LoggerFactory.getLogger(EmbeddedZones.class);

    private EmbeddedZones() {}

    /** Returns the running server, or null if no zone is configured. */
    static @Nullable NameServer serve(List<String> locations, ResourcePatternResolver resources) {
        List<Resource> zones = findAll(locations, resources);
        if (zones.isEmpty()) {
            return null;
        }
        NameServer.Builder builder = NameServer.builder();
        for (Resource zone : zones) {
            try {
                add(zone, builder);
            } catch (IOException e) {
                throw unreadable(zone.getDescription(), e);
            }
        }
        NameServer server = builder.start();
        LOG.info("Serving {} on {}, in place of real DNS", locations, server.hostAndPort());
        return server;
    }

    /** Returns the zone files at the locations of {@code discovery.embedded.zones}. */
    static List<Resource> findAll(List<String> locations, ResourcePatternResolver resources) {
        List<Resource> zones = new ArrayList<>();
        for (String location : locations) {
            try {
                if (!location.isBlank()) {
                    zones.addAll(find(location.strip(), resources));
                }
            } catch (IOException | InvalidPathException e) {
                throw unreadable(location, e);
            }
        }
        return zones;
    }

    private static DiscoveryException unreadable(String location, Exception cause) {
        return new DiscoveryException(
                "Cannot read the zone file " + location + " of discovery.embedded.zones (" + cause.getMessage()
                        + "). Give a location such as classpath:example.com.zone or file:zones/example.com.zone.");
    }

    private static List<Resource> find(String location, ResourcePatternResolver resources) throws IOException {
        List<Resource> found = Arrays.stream(resources.getResources(location))
                .filter(Resource::exists)
                .toList();
        if (!found.isEmpty()) {
            return found;
        }
        // For a location without a prefix, Spring searches the class path or the web root, but users often mean a file.
        if (!ResourceUtils.isUrl(location) && Files.exists(Path.of(location))) {
            return List.of(new FileSystemResource(location));
        }
        throw new FileNotFoundException("it does not exist");
    }

    private static void add(Resource zone, NameServer.Builder builder) throws IOException {
        if (zone.isFile()) {
            builder.zone(zone.getFile().toPath());
            return;
        }
        try (InputStream content = zone.getInputStream()) {
            builder.zone(String.valueOf(zone.getFilename()), content);
        }
    }
}
