/** Multicast DNS (RFC 6762). */
@NullMarked
package io.github.dnsdiscovery.internal.client.multicast;

import org.jspecify.annotations.NullMarked;
