/**
 * The immutable route table of a service, and the weighted draws of RFC 2782. Nothing here has a lock or a clock, except the
 * retry budget.
 */
@NullMarked
package io.github.dnsdiscovery.internal.selection;

import org.jspecify.annotations.NullMarked;
