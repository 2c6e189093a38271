package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.ServiceSpec;
import java.util.Locale;
import java.util.Set;

/** The settings of a service that not every scheme can honour. */
public enum Setting {
    MIN_REFRESH,
    MAX_REFRESH,
    MAX_STALE,
    MAX_STALE_EMPTY,
    REMOVE_AFTER,
    RESOLVE_ADDRESSES,
    PORT;

    public static final Set<Setting> REFRESHING =
            Set.of(MIN_REFRESH, MAX_REFRESH, MAX_STALE, MAX_STALE_EMPTY, REMOVE_AFTER);

    public boolean isSetIn(ServiceSpec spec) {
        return switch (this) {
            case MIN_REFRESH -> spec.minRefresh().isPresent();
            case MAX_REFRESH -> spec.maxRefresh().isPresent();
            case MAX_STALE -> spec.maxStale().isPresent();
            case MAX_STALE_EMPTY -> spec.maxStaleEmpty().isPresent();
            case REMOVE_AFTER -> !spec.removeAfter().isZero();
            case RESOLVE_ADDRESSES -> spec.resolveAddresses();
            case PORT -> spec.port().isPresent();
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
