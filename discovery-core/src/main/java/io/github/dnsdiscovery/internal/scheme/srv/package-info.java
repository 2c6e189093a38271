/** {@code srv://} and {@code SCHEME+srv://}: RFC 2782 on any owner name. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.srv;

import org.jspecify.annotations.NullMarked;
