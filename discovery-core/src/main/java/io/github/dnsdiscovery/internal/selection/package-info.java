/** RFC 2782's order and the weighted draw. */
@NullMarked
package io.github.dnsdiscovery.internal.selection;

import org.jspecify.annotations.NullMarked;
