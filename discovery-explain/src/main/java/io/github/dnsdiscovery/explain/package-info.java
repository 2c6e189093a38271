/** A command that explains a lookup. */
@NullMarked
package io.github.dnsdiscovery.explain;

import org.jspecify.annotations.NullMarked;
