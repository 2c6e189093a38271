/** A connection pool that moves between two databases. */
@NullMarked
package io.github.dnsdiscovery.samples.jdbc;

import org.jspecify.annotations.NullMarked;
