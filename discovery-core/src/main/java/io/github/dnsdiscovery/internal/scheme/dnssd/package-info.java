/** {@code dnssd://} (RFC 6763), and {@code openstack://} as a profile of it. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.dnssd;

import org.jspecify.annotations.NullMarked;
