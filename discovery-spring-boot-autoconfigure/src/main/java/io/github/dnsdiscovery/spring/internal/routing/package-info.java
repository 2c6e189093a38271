/** What the client integrations share: which host means which service, and when to fail over. It uses public types alone. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.routing;

import org.jspecify.annotations.NullMarked;
