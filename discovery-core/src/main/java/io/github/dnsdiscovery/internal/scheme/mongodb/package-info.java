/** {@code mongodb+srv://}: MongoDB's initial DNS seedlist discovery and its SRV polling. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.mongodb;

import org.jspecify.annotations.NullMarked;
