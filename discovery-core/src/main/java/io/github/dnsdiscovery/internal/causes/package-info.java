/** What other people's exceptions say about the network. */
@NullMarked
package io.github.dnsdiscovery.internal.causes;

import org.jspecify.annotations.NullMarked;
