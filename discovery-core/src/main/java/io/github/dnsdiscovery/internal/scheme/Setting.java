package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.ServiceSpec;
import java.util.Collections;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/** The settings of a service that not every scheme supports. */
public enum Setting {
    MIN_REFRESH,
    MAX_REFRESH,
    MAX_STALE,
    MAX_STALE_EMPTY,
    REMOVE_AFTER,
    RESOLVE_ADDRESSES,
    PORT,
    SERVER_NAME,
    ALLOWED_DOMAINS;

    public static final Set<Setting> REFRESHING =
            Set.of(MIN_REFRESH, MAX_REFRESH, MAX_STALE, MAX_STALE_EMPTY, REMOVE_AFTER);

    /** Returns {@link #REFRESHING} plus the given settings. */
    public static Set<Setting> refreshingAnd(Setting... more) {
        Set<Setting> all = new HashSet<>(REFRESHING);
        Collections.addAll(all, more);
        return all;
    }

    /** Returns the full name of any setting of a service, as messages give it. */
    public static String fullName(ServiceSpec spec, String setting) {
        return "discovery.services." + (spec.name().isEmpty() ? "NAME" : spec.name()) + "." + setting;
    }

    public String fullName(ServiceSpec spec) {
        return fullName(spec, toString());
    }

    public boolean isSetIn(ServiceSpec spec) {
        return switch (this) {
            case MIN_REFRESH -> spec.minRefresh().isPresent();
            case MAX_REFRESH -> spec.maxRefresh().isPresent();
            case MAX_STALE -> spec.maxStale().isPresent();
            case MAX_STALE_EMPTY -> spec.maxStaleEmpty().isPresent();
            case REMOVE_AFTER -> !spec.removeAfter().isZero();
            case RESOLVE_ADDRESSES -> spec.resolveAddresses();
            case PORT -> spec.port().isPresent();
            case SERVER_NAME -> spec.serverName().isPresent();
            case ALLOWED_DOMAINS -> !spec.allowedDomains().isEmpty();
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
