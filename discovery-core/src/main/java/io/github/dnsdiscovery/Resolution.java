package io.github.dnsdiscovery;

import java.net.URI;
import java.util.List;
import java.util.Optional;

/** The immutable result of a lookup. */
public interface Resolution {

    /** {@return the endpoints in the order to try: by priority, then by a weighted draw} */
    List<DiscoveredEndpoint> endpoints();

    /** {@return the first endpoint's URI, or for MongoDB one with all hosts} It carries credentials. */
    Optional<URI> uri();

    /** {@return the records of the latest lookup that were left out, at most 100} */
    List<Rejection> rejected();
}
