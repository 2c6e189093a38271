/** Runs one lookup of one service: its deadline, its limits, and the answers that it rests on. */
@NullMarked
package io.github.dnsdiscovery.internal.lookup;

import org.jspecify.annotations.NullMarked;
