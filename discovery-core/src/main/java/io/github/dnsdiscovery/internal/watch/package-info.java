/** A watched service as the application sees it: its status, its listeners, and what it writes to the log and its history. */
@NullMarked
package io.github.dnsdiscovery.internal.watch;

import org.jspecify.annotations.NullMarked;
