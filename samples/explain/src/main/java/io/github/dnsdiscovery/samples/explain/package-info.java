/** A command that explains a lookup. */
@NullMarked
package io.github.dnsdiscovery.samples.explain;

import org.jspecify.annotations.NullMarked;
