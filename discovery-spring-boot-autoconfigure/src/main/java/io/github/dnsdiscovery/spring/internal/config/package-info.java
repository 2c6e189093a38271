/** Reads and checks the settings under {@code discovery}. Nothing under {@code internal} carries a compatibility promise. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.config;

import org.jspecify.annotations.NullMarked;
