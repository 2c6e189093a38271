/** The connection layer: routes, what clients report of them, probes, and open connections. */
@NullMarked
package io.github.dnsdiscovery.internal.routing;

import org.jspecify.annotations.NullMarked;
