/** Runs one lookup of one service, with its deadline, its limits and its stale answers. */
@NullMarked
package io.github.dnsdiscovery.internal.lookup;

import org.jspecify.annotations.NullMarked;
