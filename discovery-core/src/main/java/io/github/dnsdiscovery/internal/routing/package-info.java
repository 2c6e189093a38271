/** The connection layer: routes, the health of each address, probes, and open connections. */
@NullMarked
package io.github.dnsdiscovery.internal.routing;

import org.jspecify.annotations.NullMarked;
