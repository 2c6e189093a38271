/** The event loop, its timers, and the worker threads that run code which may block. */
@NullMarked
package io.github.dnsdiscovery.internal.loop;

import org.jspecify.annotations.NullMarked;
