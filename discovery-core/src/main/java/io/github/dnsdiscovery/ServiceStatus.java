package io.github.dnsdiscovery;

import java.time.Instant;
import java.util.Optional;

/** A watched service at one instant. Only the URIs of {@link Resolution} hold secrets. */
public interface ServiceStatus extends Resolution {

    /** {@return where the endpoints come from} */
    ServiceState state();

    /** {@return when DNS last gave a good answer} */
    Optional<Instant> lastSuccess();

    /** {@return when the next lookup is due, if one is scheduled} */
    Optional<Instant> nextRefresh();

    /** {@return what went wrong, until a lookup succeeds again} */
    Optional<String> lastError();
}
