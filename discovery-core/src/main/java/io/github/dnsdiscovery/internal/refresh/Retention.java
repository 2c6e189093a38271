package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.loop.Nanos;
import io.github.dnsdiscovery.internal.scheme.Setting;

/**
 * Says where the endpoints of a stale service come from, and how long they stay in use if DNS does not recover.
 *
 * @param fromSnapshot whether any of the answers in use was read from the snapshot
 * @param limit the setting that ends their use
 * @param expiryNanos when that happens, on the scheduler's clock. It is {@link Nanos#FOREVER} or later if the endpoints are
 *     kept for good, or if only a part of the lookup has failed
 */
public record Retention(boolean fromSnapshot, Setting limit, long expiryNanos) {}
