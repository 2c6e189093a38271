/** The refresh loop: when to look a service up, what to serve meanwhile, and whom to tell. */
@NullMarked
package io.github.dnsdiscovery.internal.refresh;

import org.jspecify.annotations.NullMarked;
