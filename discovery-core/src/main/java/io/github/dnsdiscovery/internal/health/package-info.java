/**
 * The health of a service's addresses: what ejects and restores them, the probes, and the draining and aborting of open
 * connections.
 *
 * <p>All state in this package changes under one lock for each service, the monitor of its {@link
 * io.github.dnsdiscovery.internal.health.HostSet}, and the code asserts that. The exceptions are what a client signals around
 * each read and write, which goes into volatile fields, and the concurrent set of an address's open connections. A healthy
 * call therefore does not take that lock.
 *
 * <p>Times are those of the scheduler's clock, in nanoseconds.
 */
@NullMarked
package io.github.dnsdiscovery.internal.health;

import org.jspecify.annotations.NullMarked;
