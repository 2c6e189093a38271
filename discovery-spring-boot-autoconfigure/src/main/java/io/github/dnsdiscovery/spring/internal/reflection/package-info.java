/** Proxies and access to private fields, for the few places where a client library has no public hook. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.reflection;

import org.jspecify.annotations.NullMarked;
