/** Puts the parts together behind {@link io.github.dnsdiscovery.Discovery}. */
@NullMarked
package io.github.dnsdiscovery.internal.engine;

import org.jspecify.annotations.NullMarked;
