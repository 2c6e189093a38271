/** Makes each HTTP library dial an address and speak to a name. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http.dial;

import org.jspecify.annotations.NullMarked;
