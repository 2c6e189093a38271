/**
 * Makes each HTTP library connect to a route's IP address, while it uses the server name for TLS, {@code Host} and
 * cookies.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http.dial;

import org.jspecify.annotations.NullMarked;
