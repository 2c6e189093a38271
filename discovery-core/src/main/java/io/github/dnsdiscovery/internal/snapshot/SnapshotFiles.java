package io.github.dnsdiscovery.internal.snapshot;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads and writes the snapshot files of one directory, on one thread. An I/O error is logged once, and never fails a
 * lookup.
 */
final class SnapshotFiles {

    private static final Logger LOG = LoggerFactory.getLogger(SnapshotFiles.class);
    private static final String TEMPORARY = ".snapshot-tmp";

    private final Path directory;
    private final Set<Path> inspected = new HashSet<>();
    private final Set<Path> inNewerFormat = new HashSet<>();
    private boolean temporaryFilesDeleted;
    private boolean writesFail;

    SnapshotFiles(Path directory) {
        this.directory = directory;
    }

    Optional<Snapshot> read(SnapshotStore.Key key) {
        Path file = fileOf(key);
        boolean first = inspected.add(file);
        if (!Files.isRegularFile(file)) {
            return Optional.empty();
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Optional.of(SnapshotFormat.read(in.readNBytes(SnapshotFormat.MAX_BYTES)));
        } catch (IOException e) {
            boolean keep = e instanceof SnapshotFormat.NewerVersion && inNewerFormat.add(file);
            if (first) {
                LOG.warn(
                        "Ignoring the snapshot {}: {}. Traffic is not affected while DNS answers, but the service cannot start from this file during a DNS outage. {}",
                        file,
                        e instanceof FileSystemException ? e.toString() : e.getMessage(),
                        keep
                                ? "The file is left as it is. Delete it so that this release can write its own."
                                : "The next successful lookup replaces the file.");
            }
            return Optional.empty();
        }
    }

    /** Returns false if the write failed and should be tried again. */
    boolean write(SnapshotStore.Key key, Snapshot snapshot) {
        Path file = fileOf(key);
        if (!inspected.contains(file)) {
            var unused = read(key);
        }
        if (inNewerFormat.contains(file)) {
            return true;
        }
        try {
            Files.createDirectories(directory);
            replace(file, SnapshotFormat.write(snapshot));
            writesFail = false;
        } catch (IOException e) {
            if (!writesFail) {
                LOG.warn(
                        "Cannot write the snapshot {} ({}). Traffic is not affected, and the write will be retried. Until it succeeds, a restart during a DNS outage may fail. Check that discovery.snapshot.directory is writable and has free space.",
                        file,
                        e.toString());
            }
            writesFail = true;
        }
        deleteTemporaryFiles();
        return !writesFail;
    }

    /**
     * Writes a temporary file and renames it atomically, so that a reader never sees half a file, even after a crash.
     */
    private void replace(Path file, byte[] content) throws IOException {
        Path temporary = directory.resolve(UUID.randomUUID() + TEMPORARY);
        try {
            try (FileChannel channel =
                    FileChannel.open(temporary, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                Channels.newOutputStream(channel).write(content);
                channel.force(true);
            }
            Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(temporary);
        }
    }

    /** Deletes the temporary files that killed processes left, once they are too old to belong to a running one. */
    private void deleteTemporaryFiles() {
        if (temporaryFilesDeleted || writesFail) {
            return;
        }
        temporaryFilesDeleted = true;
        try (DirectoryStream<Path> leftovers = Files.newDirectoryStream(directory, "*" + TEMPORARY)) {
            for (Path leftover : leftovers) {
                if (Files.getLastModifiedTime(leftover)
                        .toInstant()
                        .isBefore(Instant.now().minus(Duration.ofHours(1)))) {
                    Files.deleteIfExists(leftover);
                }
            }
        } catch (IOException | DirectoryIteratorException e) {
            LOG.debug("Cannot delete leftover files in {}", directory, e);
        }
    }

    private Path fileOf(SnapshotStore.Key key) {
        String readable = key.service().replaceAll("[^A-Za-z0-9_-]", "_");
        UUID digest = UUID.nameUUIDFromBytes((key.service() + "\n" + key.host()).getBytes(UTF_8));
        return directory.resolve(readable.substring(0, Math.min(readable.length(), 64)) + "-"
                + HexFormat.of().toHexDigits(digest.getMostSignificantBits()) + ".snapshot");
    }
}
