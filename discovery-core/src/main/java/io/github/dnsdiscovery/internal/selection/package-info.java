/** RFC 2782's order, the weighted draw and the retry budget. */
@NullMarked
package io.github.dnsdiscovery.internal.selection;

import org.jspecify.annotations.NullMarked;
