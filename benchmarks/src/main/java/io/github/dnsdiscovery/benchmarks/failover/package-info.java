/** Each client beside itself on a plain host name, while its server fails and DNS moves. */
@NullMarked
package io.github.dnsdiscovery.benchmarks.failover;

import org.jspecify.annotations.NullMarked;
