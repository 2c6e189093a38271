/** Threads and time: the one selector loop, its timers, and the workers that run other people's code. */
@NullMarked
package io.github.dnsdiscovery.internal.loop;

import org.jspecify.annotations.NullMarked;
