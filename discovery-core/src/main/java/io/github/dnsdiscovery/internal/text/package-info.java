/** Writes untrusted or secret text safely. Nothing under {@code internal} carries a compatibility promise. */
@NullMarked
package io.github.dnsdiscovery.internal.text;

import org.jspecify.annotations.NullMarked;
