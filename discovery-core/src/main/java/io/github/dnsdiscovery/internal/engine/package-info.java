/** Puts the parts together behind {@link io.github.dnsdiscovery.Discovery}, and preloads the classes of a first lookup. */
@NullMarked
package io.github.dnsdiscovery.internal.engine;

import org.jspecify.annotations.NullMarked;
