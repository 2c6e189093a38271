/**
 * Parses and escapes text that is untrusted or secret. Nothing under {@code internal} carries a compatibility promise.
 */
@NullMarked
package io.github.dnsdiscovery.internal.text;

import org.jspecify.annotations.NullMarked;
