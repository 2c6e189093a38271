package io.github.dnsdiscovery.internal.zone;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A zone file that is read again when it changes. A broken edit leaves the last good zone in service. */
public final class WatchedZone implements Supplier<Zone> {

    private static final Logger LOG = LoggerFactory.getLogger(WatchedZone.class);

    private static final long POLL_INTERVAL_NANOS = Duration.ofMillis(200).toNanos();

    private final Path file;
    private Zone zone;
    private List<Object> loaded;
    private List<Object> lastPolled;

    public WatchedZone(Path file) {
        this.file = file;
        this.loaded = fileVersion();
        this.lastPolled = loaded;
        this.zone = read(file);
    }

    @Override
    public Zone get() {
        return zone;
    }

    public void keepPolling(Scheduler scheduler) {
        scheduler.repeat(POLL_INTERVAL_NANOS, this::poll);
    }

    /** Returns whether the file has been edited since it was last read. */
    public boolean isOutdated() {
        return !fileVersion().equals(loaded);
    }

    /** Reloads a changed file once it has stayed the same for two polls, so that a half-written file is not served. */
    public void poll() {
        List<Object> before = lastPolled;
        lastPolled = fileVersion();
        if (lastPolled.equals(before) && !lastPolled.equals(loaded)) {
            loaded = lastPolled;
            try {
                zone = read(file);
                LOG.info("Read the zone file {} again", file);
            } catch (DiscoveryException e) {
                LOG.warn("{} Its last good version is still served.", e.getMessage());
            }
        }
    }

    private List<Object> fileVersion() {
        try {
            BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
            return List.of(attributes.lastModifiedTime(), attributes.size(), String.valueOf(attributes.fileKey()));
        } catch (IOException e) {
            return List.of();
        }
    }

    private static Zone read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            return ZoneFile.parse(file.toString(), in.readNBytes(ZoneFile.MAX_BYTES + 1));
        } catch (IOException e) {
            throw new DiscoveryException(
                    "Cannot read the zone file " + file + " (" + e + "). Check its path and permissions.");
        }
    }
}
