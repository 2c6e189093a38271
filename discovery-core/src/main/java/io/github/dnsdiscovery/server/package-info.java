/** A small authoritative name server, for zone files in tests, demos and work offline, and for a Lightning seed. */
@NullMarked
package io.github.dnsdiscovery.server;

import org.jspecify.annotations.NullMarked;
