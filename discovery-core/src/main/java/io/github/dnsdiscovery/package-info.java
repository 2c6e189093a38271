/** Turns a URI into the endpoints that DNS lists for it, once or continuously. Start at {@link io.github.dnsdiscovery.Discovery}. */
@NullMarked
package io.github.dnsdiscovery;

import org.jspecify.annotations.NullMarked;
