/** Which endpoint to use: weights, priorities, and the ejection of those that take no connection. */
@NullMarked
package io.github.dnsdiscovery.internal.selection;

import org.jspecify.annotations.NullMarked;
