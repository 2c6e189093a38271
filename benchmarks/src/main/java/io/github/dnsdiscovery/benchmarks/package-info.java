/** Measures DNS Discovery beside its peers, on loopback servers of its own. Start at {@code Benchmarks}. */
@NullMarked
package io.github.dnsdiscovery.benchmarks;

import org.jspecify.annotations.NullMarked;
