package io.github.dnsdiscovery.samples.seed;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.server.LightningNode;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.annotation.Scheduled;

/** The nodes of a file, read again when it changes. A broken version leaves them as they were. */
class WatchedNodes implements Supplier<List<LightningNode>> {

    private static final Logger LOG = LoggerFactory.getLogger(WatchedNodes.class);

    private final Path file;
    private volatile List<LightningNode> nodes;
    private List<Long> loaded;
    private List<Long> seen;

    WatchedNodes(Path file) {
        this.file = file;
        this.loaded = stamp();
        this.seen = loaded;
        this.nodes = read(file);
    }

    @Override
    public List<LightningNode> get() {
        return nodes;
    }

    /** Waits for the file to hold still, so that half of it is not served while it is being written. */
    @Scheduled(fixedDelay = 300)
    void poll() {
        List<Long> before = seen;
        seen = stamp();
        if (!seen.equals(before) || seen.equals(loaded)) {
            return;
        }
        loaded = seen;
        try {
            nodes = read(file);
        } catch (DiscoveryException e) {
            LOG.warn("{} Still serving the {} nodes from before.", e.getMessage(), nodes.size());
        }
    }

    private List<Long> stamp() {
        return List.of(file.toFile().lastModified(), file.toFile().length());
    }

    private static List<LightningNode> read(Path file) {
        NodesFile content = NodesFile.read(file);
        LOG.info(
                "Serving {} nodes from {}; skipped {} addresses that are Tor's, host names or otherwise no IP address",
                content.nodes().size(),
                file,
                content.skipped());
        return content.nodes();
    }
}
