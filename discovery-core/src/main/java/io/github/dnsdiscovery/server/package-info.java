/** A small authoritative name server, for tests, demos and work offline. */
@NullMarked
package io.github.dnsdiscovery.server;

import org.jspecify.annotations.NullMarked;
