/** The DNS client: unicast with early resends and failover, multicast, and validation. It knows nothing of schemes. */
@NullMarked
package io.github.dnsdiscovery.internal.client;

import org.jspecify.annotations.NullMarked;
