/** An application that checks itself and exits with an error if the starter does not work on its Boot and JVM. */
@NullMarked
package io.github.dnsdiscovery.compatibility;

import org.jspecify.annotations.NullMarked;
