/** Zone files, as BIND reads them and as DNS providers export them. */
@NullMarked
package io.github.dnsdiscovery.internal.zone;

import org.jspecify.annotations.NullMarked;
