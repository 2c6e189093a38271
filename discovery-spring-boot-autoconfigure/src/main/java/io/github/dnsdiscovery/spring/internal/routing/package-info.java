/** What every client integration shares: which host means which service. It uses public types alone. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.routing;

import org.jspecify.annotations.NullMarked;
