package io.github.dnsdiscovery;

/** Where a service's endpoints come from. */
public enum ServiceState {
    /** The latest lookup, and nothing is missing for want of an answer. */
    FRESH,
    /** The last good answer or the snapshot, because the latest lookup failed in whole or in part, or is overdue. */
    STALE,
    /** The configured fallback, because DNS and the snapshot give nothing. */
    FALLBACK,
    /** Nowhere: there is no endpoint. */
    UNAVAILABLE
}
