/** The last good answers on disk, so that an application can start while DNS is down. */
@NullMarked
package io.github.dnsdiscovery.internal.snapshot;

import org.jspecify.annotations.NullMarked;
