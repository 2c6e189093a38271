/** The refresh loop: when to look a name up, and what to serve meanwhile. */
@NullMarked
package io.github.dnsdiscovery.internal.refresh;

import org.jspecify.annotations.NullMarked;
