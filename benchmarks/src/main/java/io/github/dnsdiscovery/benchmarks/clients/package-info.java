/** Calls and connection pools, beside their peers, while a backend dies or DNS moves. */
@NullMarked
package io.github.dnsdiscovery.benchmarks.clients;

import org.jspecify.annotations.NullMarked;
