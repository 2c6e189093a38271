/** {@code lightning://}: the client of BOLT #10's DNS seeds. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.lightning;

import org.jspecify.annotations.NullMarked;
