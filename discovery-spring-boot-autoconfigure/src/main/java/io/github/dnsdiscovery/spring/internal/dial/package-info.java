/** Makes each HTTP library dial an address and speak to a name. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.dial;

import org.jspecify.annotations.NullMarked;
