/** Queries to name servers: retransmission, failover, EDNS, TCP and CNAME chains. */
@NullMarked
package io.github.dnsdiscovery.internal.client.unicast;

import org.jspecify.annotations.NullMarked;
